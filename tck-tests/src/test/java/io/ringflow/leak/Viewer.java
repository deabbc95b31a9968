package io.ringflow.leak;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.reactivestreams.Publisher;

/** One subscriber of a broadcast sink: when it joins, what it is owed, and what it got. */
final class Viewer {
    /** It subscribes before the producers start. */
    static final int FROM_THE_START = -1;

    final Taker taker;
    final int joinAt;

    /** Only valid at rest. */
    final List<Item> received = new ArrayList<>();

    private final Publisher<Item> outlet;
    private final int throwAt;
    private final AtomicBoolean joining = new AtomicBoolean();

    /** By number. Each element is written by that item's producer. */
    private final boolean[] owed;

    private volatile boolean joined;
    private boolean threw;
    private boolean dismissed;

    Viewer(Scene scene, Inlet inlet, boolean mayJoinLate) {
        boolean faithful = scene.random.nextInt(3) == 0;
        taker = scene.listed(new Taker(scene, inlet.producers(), faithful, this::receive));
        outlet = inlet.outlet(scene.venue());
        joinAt = mayJoinLate && scene.random.nextBoolean() ? scene.nearCrisis() : FROM_THE_START;
        throwAt = !faithful && scene.random.nextBoolean() ? scene.positionOf(Fault.CANCEL) : Plan.NEVER;
        owed = new boolean[scene.ledger.length()];
    }

    /** Subscribes, unless it has already. */
    void join() {
        if (!joining.getAndSet(true)) {
            outlet.subscribe(taker);
            joined = true;
        }
    }

    void beforeOffer(Item item) {
        owed[item.number] = joined;
    }

    boolean isOwed(Item item) {
        return owed[item.number];
    }

    private void receive(Item item) {
        joined = true;
        received.add(item);
        if (item.number >= throwAt) {
            threw = true;
            throw InjectedFailure.ofItem(item);
        }
    }

    /** Cancels once the trial is at rest, which is no fault. */
    void dismiss() {
        dismissed = true;
        taker.cancel();
    }

    boolean wasDismissed() {
        return dismissed;
    }

    /** By rule 2.13, a subscriber that throws has cancelled. */
    Ending ending() {
        return threw ? Ending.CANCELLED : taker.ending();
    }

    @Override
    public String toString() {
        return "viewer joining at " + joinAt + (threw ? ", which threw" : "") + ", " + ending() + " after "
                + received.size();
    }
}
