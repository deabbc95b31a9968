package io.ringflow.leak;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.stream.LagPolicy;
import java.nio.file.Path;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Runs the leak check on each stage and sink alone: with no fault, with each fault that can touch it, and with all. */
class LeakTest {
    private static final long SEED = Long.getLong("leak.seed", 1);
    private static final int ROUNDS = Integer.getInteger("leak.rounds", 1);
    private static final Map<Scale, Integer> TRIALS_PER_ROUND =
            Map.of(Scale.TINY, 30, Scale.SURGING, 4, Scale.MEDIUM, 4, Scale.LONG, 2);

    /** Each of these makes a file and sockets, so the long ones are left to the soak. */
    private static final Map<Scale, Integer> RING_TRIALS_PER_ROUND =
            Map.of(Scale.TINY, 8, Scale.SURGING, 1, Scale.MEDIUM, 1, Scale.LONG, 0);

    /** How many further trials a fault gets to win a race, before the check counts as toothless. */
    private static final int SECOND_CHANCES = 2_000;

    /** More than could just happen to lose a race with the end of their stream. */
    private static final int REFUSALS_TO_OUTLIVE = 100;

    private final Rig rig = new Rig();
    private final Totals totals = new Totals();

    @AfterEach
    void closeRig() {
        rig.close();
    }

    static Stream<Arguments> stages() {
        return Stream.of(StageKind.values())
                .flatMap(kind -> Stream.of(new Plan.Step(kind, true), new Plan.Step(kind, false)))
                .flatMap(step -> faultSets(step.kind()::isExposedTo).map(faults -> Arguments.of(step, faults)));
    }

    static Stream<Arguments> sinks() {
        return Stream.of(Plan.Entry.values())
                .filter(entry -> entry != Plan.Entry.SOURCE)
                .flatMap(entry -> faultSets(entry::isExposedTo).map(faults -> Arguments.of(entry, faults)));
    }

    static Stream<Arguments> broadcasts() {
        return Stream.of(LagPolicy.values())
                .flatMap(policy -> BroadcastTrial.ENTRIES.stream()
                        .flatMap(entry ->
                                faultSets(entry::isExposedTo).map(faults -> Arguments.of(policy, entry, faults))));
    }

    static Stream<Arguments> mappedRings() {
        return Stream.of(Reading.values())
                .flatMap(reading -> faultSets(reading::isExposedTo).map(faults -> Arguments.of(reading, faults)));
    }

    private static Stream<Set<Fault>> faultSets(Predicate<Fault> applies) {
        Set<Fault> all = EnumSet.allOf(Fault.class);
        all.removeIf(applies.negate());
        return Stream.concat(all.stream().map(Set::of), Stream.of(Set.of(), all));
    }

    @ParameterizedTest(name = "{0} {1}")
    @MethodSource("stages")
    void stageAccountsForEveryItem(Plan.Step step, Set<Fault> faults) {
        check(Plan.Entry.SOURCE, List.of(step), faults);
    }

    @ParameterizedTest(name = "{0} {1}")
    @MethodSource("sinks")
    void sinkAccountsForEveryItem(Plan.Entry entry, Set<Fault> faults) {
        check(entry, List.of(), faults);
    }

    @ParameterizedTest(name = "{0} {1} {2}")
    @MethodSource("broadcasts")
    void broadcastGivesEachSubscriberItsRun(LagPolicy policy, Plan.Entry entry, Set<Fault> faults) {
        SplittableRandom seeds = new SplittableRandom(SEED + ("" + policy + entry + faults).hashCode());
        Set<Ending> endings = EnumSet.noneOf(Ending.class);
        runTrials(
                TRIALS_PER_ROUND,
                scale -> endings.addAll(
                        BroadcastTrial.run(rig, new Plan(seeds.nextLong(), scale, entry, List.of(), faults), policy)),
                () -> struck(entry, faults, endings::contains));
        assertThat(struck(entry, faults, endings::contains))
                .as("a fault decided one of the endings %s", endings)
                .isTrue();
    }

    @ParameterizedTest(name = "{0} {1}")
    @MethodSource("mappedRings")
    void mappedRingHandsEveryMessageOn(Reading reading, Set<Fault> faults, @TempDir Path folder) throws Exception {
        SplittableRandom seeds = new SplittableRandom(SEED + ("" + reading + faults).hashCode());
        Set<Ending> readers = EnumSet.noneOf(Ending.class);
        BooleanSupplier struckBothEnds = () -> struckBothEnds(faults, readers);
        Footprint before = Footprint.take(folder);
        runTrials(
                RING_TRIALS_PER_ROUND,
                scale -> readers.addAll(RingTrial.run(
                        rig,
                        new Plan(seeds.nextLong(), scale, Plan.Entry.SOURCE, List.of(), faults),
                        reading,
                        folder,
                        totals)),
                struckBothEnds);
        before.expectNoGrowth(rig);
        assertThat(struckBothEnds.getAsBoolean())
                .as("a fault ended a reader in %s, and a writer in %s", readers, totals)
                .isTrue();
    }

    /** Only a writer has a source that can fail or complete, and only a reader has work that can fail. */
    private boolean struckBothEnds(Set<Fault> faults, Set<Ending> readers) {
        Set<Ending> ofWriters = EnumSet.of(Ending.SOURCE_ERROR, Ending.COMPLETED);
        return struck(
                Plan.Entry.SOURCE,
                faults,
                ending -> (totals.saw(ending) || ending == Ending.MAPPER_ERROR)
                        && (readers.contains(ending) || ofWriters.contains(ending)));
    }

    private static void runTrials(Map<Scale, Integer> perRound, Consumer<Scale> trial, BooleanSupplier hadTeeth) {
        for (Scale scale : Scale.values()) {
            for (int left = ROUNDS * perRound.get(scale); left > 0; left--) {
                trial.accept(scale);
            }
        }
        for (int left = SECOND_CHANCES; left > 0 && !hadTeeth.getAsBoolean(); left--) {
            trial.accept(Scale.TINY);
        }
    }

    private void check(Plan.Entry entry, List<Plan.Step> steps, Set<Fault> faults) {
        SplittableRandom seeds = new SplittableRandom(SEED + ("" + entry + steps + faults).hashCode());
        runTrials(
                TRIALS_PER_ROUND,
                scale -> Trial.run(rig, new Plan(seeds.nextLong(), scale, entry, steps, faults), totals),
                () -> struck(entry, faults, totals::saw) && interrupted(steps, faults) && wentOn(steps, faults));
        assertThat(struck(entry, faults, totals::saw))
                .as("a fault decided the ending in one of %s", totals)
                .isTrue();
        assertThat(interrupted(steps, faults))
                .as("a mapper was interrupted in one of %s", totals)
                .isTrue();
        assertThat(wentOn(steps, faults))
                .as("streams went on past a full scheduler in %s", totals)
                .isTrue();
    }

    /** Only a stage with several workers has a task left to carry on when one is refused. */
    private boolean wentOn(List<Plan.Step> steps, Set<Fault> faults) {
        boolean expected = hasChosenWorkers(steps) && faults.equals(Set.of(Fault.FULL_SCHEDULER));
        return !expected || totals.refusalsOutlived() >= REFUSALS_TO_OUTLIVE;
    }

    /** With no options a map never interrupts, and on one core it has but one worker. */
    private static boolean hasChosenWorkers(List<Plan.Step> steps) {
        return steps.stream()
                .anyMatch(step -> step.kind().mapsOnWorkers() && !step.kind().readsAhead());
    }

    private boolean interrupted(List<Plan.Step> steps, Set<Fault> faults) {
        boolean expected =
                hasChosenWorkers(steps) && (faults.contains(Fault.CANCEL) || faults.contains(Fault.MAPPER_ERROR));
        return !expected || totals.sawInterrupt();
    }

    private static boolean struck(Plan.Entry entry, Set<Fault> faults, Predicate<Ending> saw) {
        // Others empty a shared sink, so a subscriber that stops requesting must complete all the same.
        boolean harmless = faults.isEmpty()
                || faults.equals(Set.of(Fault.STRAY_INTERRUPT))
                || (entry.isShared() && faults.equals(Set.of(Fault.STARVATION)));
        return harmless
                ? saw.test(Ending.COMPLETED)
                : faults.stream().map(Ending::causedBy).anyMatch(saw.and(ending -> ending != Ending.COMPLETED));
    }
}
