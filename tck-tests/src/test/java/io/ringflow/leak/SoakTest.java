package io.ringflow.leak;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.stream.LagPolicy;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs the leak check on random chains, broadcasts and mapped rings for {@code soak.seconds}, and watches the heap. */
class SoakTest {
    private static final long SEED = Long.getLong("soak.seed", 1);
    private static final Duration LENGTH = Duration.ofSeconds(Long.getLong("soak.seconds", 4));
    private static final int PERIODS = LENGTH.toSeconds() < 60 ? 4 : 10;
    private static final int TRIALS_PER_LAP = 20;
    private static final int MAX_STEPS = 5;

    /** Room for what the JVM and the pools load or grow after the first period. */
    private static final long HEAP_SLACK = 4 << 20;

    private final SplittableRandom random = new SplittableRandom(SEED);
    private final Totals totals = new Totals();

    @TempDir
    Path folder;

    @Test
    void randomChainsAccountForEveryItemInFlatMemory() throws Exception {
        Footprint footprint = Footprint.take(folder);
        List<Long> heap = new ArrayList<>();
        try (Rig rig = new Rig();
                Marathon marathon = new Marathon()) {
            for (int period = 1; period <= PERIODS; period++) {
                soak(rig, marathon, LENGTH.dividedBy(PERIODS));
                footprint.expectNoGrowth(rig);
                heap.add(liveHeap());
                System.out.printf(
                        Locale.ROOT,
                        "Soak %d/%d, seed %d: live heap %,d KiB; %,d items on one subscription; %s%n",
                        period,
                        PERIODS,
                        SEED,
                        heap.get(period - 1) >> 10,
                        marathon.items(),
                        totals);
            }
        }
        assertThat(heap.get(PERIODS - 1))
                .as("live heap, in the series %s", heap)
                .isLessThan(heap.get(0) + HEAP_SLACK);
    }

    private void soak(Rig rig, Marathon marathon, Duration length) throws InterruptedException {
        long start = System.nanoTime();
        do {
            BroadcastTrial.run(rig, randomBroadcast(), anyOf(List.of(LagPolicy.values())));
            Reading reading = anyOf(List.of(Reading.values()));
            RingTrial.run(rig, randomRing(reading), reading, folder, totals);
            for (int trial = 0; trial < TRIALS_PER_LAP; trial++) {
                Trial.run(rig, randomPlan(), totals);
            }
            marathon.runLap();
        } while (System.nanoTime() - start < length.toNanos());
    }

    private Plan randomPlan() {
        Plan.Entry entry = random.nextBoolean() ? Plan.Entry.SOURCE : anyOf(List.of(Plan.Entry.values()));
        return new Plan(random.nextLong(), Scale.draw(random), entry, randomSteps(entry), randomFaults());
    }

    private Plan randomBroadcast() {
        return new Plan(
                random.nextLong(), Scale.draw(random), anyOf(BroadcastTrial.ENTRIES), List.of(), randomFaults());
    }

    private Plan randomRing(Reading reading) {
        Set<Fault> faults = randomFaults();
        faults.removeIf(fault -> !reading.isExposedTo(fault));
        return new Plan(random.nextLong(), Scale.draw(random), Plan.Entry.SOURCE, List.of(), faults);
    }

    private Set<Fault> randomFaults() {
        Set<Fault> faults = EnumSet.allOf(Fault.class);
        faults.removeIf(fault -> random.nextInt(4) != 0);
        return faults;
    }

    private List<Plan.Step> randomSteps(Plan.Entry entry) {
        List<StageKind> allowed = new ArrayList<>(List.of(StageKind.values()));
        if (entry.isShared()) {
            allowed.remove(StageKind.RESEQUENCE);
        }
        List<Plan.Step> steps = new ArrayList<>();
        for (int left = random.nextInt(MAX_STEPS) + 1; left > 0; left--) {
            StageKind kind = anyOf(allowed);
            steps.add(new Plan.Step(kind, random.nextBoolean()));
            if (kind.emitsLists()) {
                break;
            }
            if (kind == StageKind.RESEQUENCE) {
                allowed.remove(kind);
            }
        }
        return steps;
    }

    private <T> T anyOf(List<T> choices) {
        return choices.get(random.nextInt(choices.size()));
    }

    private static long liveHeap() {
        System.gc();
        return ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed();
    }
}
