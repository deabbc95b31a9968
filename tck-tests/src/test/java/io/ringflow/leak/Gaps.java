package io.ringflow.leak;

import io.ringflow.stream.ResequenceListener;
import java.util.BitSet;
import java.util.stream.IntStream;

/** Excuses the numbers that a resequencer skips. Each must have been reported missing before, and only once. */
final class Gaps implements ResequenceListener {
    private final Ledger ledger;
    private final Tenant tenant;
    private final BitSet missing = new BitSet();

    Gaps(Ledger ledger, Tenant tenant) {
        this.ledger = ledger;
        this.tenant = tenant;
    }

    @Override
    public void onMissing(long first, long count) {
        tenant.expectAt("listener");
        for (int number = (int) first; number < first + count; number++) {
            if (missing.get(number)) {
                ledger.report(number + " was reported missing twice");
            }
            missing.set(number);
        }
    }

    @Override
    public void onSkipped(long first, long count) {
        tenant.expectAt("listener");
        if (missing.nextClearBit((int) first) < first + count) {
            ledger.report(missing.nextClearBit((int) first) + " was skipped, but never reported missing");
        }
        IntStream.range((int) first, (int) (first + count)).forEach(ledger::excuse);
    }
}
