package io.ringflow.leak;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;

/**
 * The leak check for a mapped ring's ends: a writer on each lane, and readers that take over from each other. The
 * threads on which the ends wait are the ring's own and cannot be counted, so each step awaits what it expects.
 */
final class RingTrial {
    private static final int MAX_SHIFTS = 4;

    private final Scene scene;
    private final TrialRing file;
    private final List<LaneFeed> feeds;
    private final List<Shift> shifts = new ArrayList<>();

    private RingTrial(Scene scene, TrialRing file, Reading reading) {
        this.scene = scene;
        this.file = scene.listed(file);
        feeds = IntStream.range(0, file.lanes)
                .mapToObj(lane -> scene.listed(new LaneFeed(scene, file.messages, file.open(), lane, file.lanes)))
                .toList();
        for (int left = scene.random.nextInt(2, MAX_SHIFTS + 1); left > 0; left--) {
            Shift next = shifts.isEmpty() ? null : shifts.get(0);
            shifts.add(0, new Shift(scene, file.messages, file.open(), reading, next));
        }
        shifts.forEach(scene::listed);
    }

    /**
     * Runs a plan with no steps in an empty folder, adds its writers to the totals and returns how its readers ended, or
     * throws an {@link AssertionError} with a dump.
     */
    static List<Ending> run(Rig rig, Plan plan, Reading reading, Path folder, Totals totals) {
        Scene scene = new Scene(rig, plan);
        List<Ending> endings = new ArrayList<>();
        rig.play(scene, error -> plan.has(Fault.CLOSED_RING) && Ending.of(error) == Ending.CLOSED, () -> {
            try (TrialRing file = new TrialRing(scene, folder)) {
                endings.addAll(new RingTrial(scene, file, reading).play(totals));
            }
        });
        return endings;
    }

    private List<Ending> play(Totals totals) {
        scene.helpers.execute(shifts.get(0)::start);
        feeds.forEach(feed -> scene.helpers.execute(feed::start));
        settle("A stall: a writer has not ended", () -> feeds.stream().allMatch(RingEnd::isOver));
        settle("A stall: the ring was never emptied", file::isEmpty);
        shifts.forEach(this::dismiss);
        checkNothingIsHeld();
        checkMessages();
        totals.add(feeds.stream().map(RingEnd::ending).toList(), scene.ledger);
        return shifts.stream().map(RingEnd::ending).toList();
    }

    private void dismiss(Shift shift) {
        settle("A reader never took over", shift::hasStarted);
        if (!shift.isOver()) {
            scene.runToRest(shift::dismiss);
        }
    }

    private void checkNothingIsHeld() {
        settle("A source was never cancelled", () -> feeds.stream().allMatch(LaneFeed::hasClosedItsSource));
        settle("A lane or the seat was never freed", file::isVacant);
        settle("A worker was never disposed", () -> scene.activity.openWorkers() == 0);
        settle("A socket was left in the folder", () -> !file.hasCompany());
    }

    private void checkMessages() {
        RingAudit audit = new RingAudit(scene.ledger, feeds);
        shifts.forEach(audit::follow);
        settle("A message was neither finished nor discarded", () -> !audit.missesAny());
        audit.settle();
        scene.failOnProblems();
    }

    /** Waits for the condition and then for the tasks to end, and fails at the first sign of trouble. */
    private void settle(String problem, BooleanSupplier condition) {
        scene.await(problem, condition);
        scene.awaitRest();
        scene.failOnProblems();
    }
}
