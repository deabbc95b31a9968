package io.ringflow.leak;

import java.util.ArrayList;
import java.util.List;
import org.reactivestreams.Publisher;

/** The leak check: builds a plan's stream, lets it run until every thread is at rest, and has it audited. */
final class Trial {
    private final Scene scene;
    private final Inlet inlet;
    private final List<Taker> takers = new ArrayList<>();
    private final List<Runnable> openingMoves = new ArrayList<>();

    private Trial(Scene scene) {
        this.scene = scene;
        inlet = scene.listed(scene.plan.entry() == Plan.Entry.SOURCE ? new Source(scene) : new Producers(scene));
        boolean shared = scene.plan.entry().isShared();
        for (int left = shared ? scene.random.nextInt(1, 3) : 1; left > 0; left--) {
            addChain(inlet.outlet(scene.venue()), scene.plan.steps().size(), false);
        }
        if (shared) {
            // Takes whatever the others leave behind.
            addChain(inlet.outlet(scene.safeVenue()), 0, true);
        }
        openingMoves.add(scene.random.nextInt(openingMoves.size() + 1), inlet::start);
    }

    /** Runs the plan and adds it to the totals, or throws an {@link AssertionError} with a dump. */
    static void run(Rig rig, Plan plan, Totals totals) {
        Scene scene = new Scene(rig, plan);
        rig.play(scene, () -> new Trial(scene).play(totals));
    }

    private void addChain(Publisher<Item> head, int steps, boolean faithful) {
        Publisher<Item> tail = head;
        for (int index = 0; index < steps; index++) {
            tail = scene.listed(new Link(scene, index, tail).referee()).items();
        }
        Publisher<Item> chain = tail;
        Taker taker = scene.listed(
                new Taker(scene, inlet.producers(), faithful, item -> scene.ledger.settle(item, Item.Fate.DELIVERED)));
        takers.add(taker);
        openingMoves.add(() -> chain.subscribe(taker));
    }

    private void play(Totals totals) {
        Audit audit = new Audit(scene, inlet, takers);
        scene.runToRest(() -> {
            openingMoves.forEach(scene.helpers::execute);
            takers.forEach(Taker::cancelWhenDue);
        });
        audit.checkOutput();
        scene.failOnProblems();
        List<Ending> endings = takers.stream().map(Taker::ending).toList();
        // Only those still open, since a cancel could make up for what an ending left undone.
        scene.runToRest(
                () -> takers.stream().filter(taker -> taker.ending().isOpen()).forEach(Taker::cancel));
        audit.checkNothingIsHeld();
        scene.failOnProblems();
        totals.add(endings, scene.ledger);
    }
}
