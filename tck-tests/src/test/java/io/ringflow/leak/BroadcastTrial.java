package io.ringflow.leak;

import io.ringflow.stream.LagPolicy;
import io.ringflow.stream.RingSink;
import java.util.ArrayList;
import java.util.List;

/** The leak check for a broadcast sink, whose items have no one fate: it compares what the subscribers got. */
final class BroadcastTrial {
    /** The ways to subscribe. */
    static final List<Plan.Entry> ENTRIES =
            List.of(Plan.Entry.SINK, Plan.Entry.SINK_AS_FLUX, Plan.Entry.SINK_ON_SCHEDULER);

    private static final int MAX_VIEWERS = 4;

    private final Scene scene;
    private final Producers producers;
    private final List<Viewer> viewers = new ArrayList<>();
    private final BroadcastAudit audit;

    private BroadcastTrial(Scene scene, LagPolicy policy) {
        this.scene = scene;
        RingSink<Item> sink = build(scene, scene.listed(policy));
        producers = scene.listed(new Producers(scene, sink, policy == LagPolicy.WAIT, this::beforeOffer));
        boolean mayJoinLate = scene.random.nextBoolean();
        for (int left = scene.random.nextInt(MAX_VIEWERS) + 1; left > 0; left--) {
            viewers.add(scene.listed(new Viewer(scene, producers, mayJoinLate)));
        }
        audit = new BroadcastAudit(scene, sink, policy, producers, viewers);
    }

    /** Runs a plan with no steps and returns how the subscriptions ended, or throws an {@link AssertionError}. */
    static List<Ending> run(Rig rig, Plan plan, LagPolicy policy) {
        Scene scene = new Scene(rig, plan);
        List<Ending> endings = new ArrayList<>();
        // Like any error, a disconnection is dropped if a cancel comes before it can be signalled.
        rig.play(
                scene,
                error -> plan.has(Fault.CANCEL) && Ending.of(error) == Ending.DISCONNECTED,
                () -> endings.addAll(new BroadcastTrial(scene, policy).play()));
        return endings;
    }

    private static RingSink<Item> build(Scene scene, LagPolicy policy) {
        int capacity = scene.bound();
        RingSink.Builder builder = RingSink.builder(capacity).broadcast(policy);
        if (scene.random.nextBoolean()) {
            builder.watermarks(scene.marks(scene.random.nextInt(capacity) + 1));
        }
        return builder.build();
    }

    private void beforeOffer(Item item) {
        for (Viewer viewer : viewers) {
            viewer.beforeOffer(item);
            if (viewer.joinAt == item.number) {
                scene.helpers.execute(viewer::join);
            }
        }
    }

    private List<Ending> play() {
        scene.runToRest(this::start);
        // Those whose moment never came find the sink closed, silent or held up.
        scene.runToRest(() -> viewers.forEach(Viewer::join));
        audit.checkOutput();
        scene.failOnProblems();
        List<Ending> endings = viewers.stream().map(Viewer::ending).toList();
        // Each that leaves may let the producers go on, until another has used up its demand.
        while (viewers.stream().anyMatch(viewer -> viewer.ending() == Ending.STARVED)) {
            dismissThose(Ending.STARVED);
            audit.checkOutput();
        }
        dismissThose(Ending.WAITING);
        audit.checkNothingIsHeld();
        scene.failOnProblems();
        return endings;
    }

    private void start() {
        viewers.stream()
                .filter(viewer -> viewer.joinAt == Viewer.FROM_THE_START)
                .forEach(Viewer::join);
        producers.start();
        viewers.forEach(viewer -> viewer.taker.cancelWhenDue());
    }

    private void dismissThose(Ending ending) {
        List<Viewer> leaving =
                viewers.stream().filter(viewer -> viewer.ending() == ending).toList();
        scene.runToRest(() -> leaving.forEach(Viewer::dismiss));
    }
}
