package io.ringflow.leak;

import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** What a series of trials did. */
final class Totals {
    private final Map<Ending, Long> endings = new EnumMap<>(Ending.class);
    private final long[] fates = new long[Item.Fate.values().length];
    private long trials;
    private long interrupts;
    private long refusalsOutlived;

    @SuppressWarnings("EnumOrdinal") // Counts millions of items without boxing.
    void add(List<Ending> trialEndings, Ledger ledger) {
        trials++;
        trialEndings.forEach(ending -> endings.merge(ending, 1L, Long::sum));
        interrupts += ledger.interrupts();
        refusalsOutlived += trialEndings.contains(Ending.REJECTED) ? 0 : ledger.refusals();
        ledger.accepted().forEach(item -> fates[item.latest().fate().ordinal()]++);
    }

    boolean sawInterrupt() {
        return interrupts > 0;
    }

    long refusalsOutlived() {
        return refusalsOutlived;
    }

    boolean saw(Ending ending) {
        return endings.containsKey(ending);
    }

    @SuppressWarnings("EnumOrdinal")
    private long count(Item.Fate fate) {
        return fates[fate.ordinal()];
    }

    @Override
    public String toString() {
        return String.format(
                Locale.ROOT,
                "%,d trials; %,d items accepted = %,d delivered + %,d discarded + %,d failed, empty or cancelled in a mapper; %,d mappers interrupted; %,d refused tasks outlived; endings %s",
                trials,
                Arrays.stream(fates).sum(),
                count(Item.Fate.DELIVERED),
                count(Item.Fate.DISCARDED),
                count(Item.Fate.MAPPED),
                interrupts,
                refusalsOutlived,
                endings);
    }
}
