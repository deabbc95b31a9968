package io.ringflow.stream.internal.sink;

import io.ringflow.internal.DrainGuard;
import io.ringflow.internal.timing.HeadStart;

/**
 * Lets one producer at a time serve all of a broadcast's subscribers that have no worker. One that has caught up, and has
 * demand left, becomes a <em>member</em>: it lends this drain its guard, and shares its cursor. So an item costs a member
 * no atomic update, and nothing is written for it.
 *
 * <p>A member's signals need no answer. It has no use for more demand, and an item, the end or a stop each bring a round.
 */
final class SharedDrain<T> {
    private final BroadcastSink<T> sink;
    private final BroadcastRing<T> ring;
    private final Audience<T> audience;
    private final DrainGuard guard = new DrainGuard();

    /** Set when a member may have to leave although no item has come. */
    private volatile boolean reviewDue;

    /** Owned by the guard. */
    private int members;

    SharedDrain(BroadcastSink<T> sink, BroadcastRing<T> ring, Audience<T> audience) {
        this.sink = sink;
        this.ring = ring;
        this.audience = audience;
    }

    /** Hears of a stop, or of the sink's end. */
    void review() {
        reviewDue = true;
        run();
    }

    void run() {
        if (guard.enter()) {
            for (makeRound(); !guard.tryLeave(); makeRound()) {
                HeadStart.give();
            }
        }
    }

    /** Returns whether the caller is code that this drain is running, so that no member takes an item meanwhile. */
    boolean isRunningCaller() {
        return guard.isWorkingThread();
    }

    private void makeRound() {
        guard.setWorking(true);
        serveAll();
        guard.setWorking(false);
    }

    /** The tail is read before the list, as in a sweep. */
    private void serveAll() {
        long end = ring.tail();
        BroadcastOutlet<T>[] outlets = audience.all();
        emitUpTo(end, outlets);
        if (members == outlets.length && !reviewDue) {
            ring.raiseFloor(end);
            sink.admitProducers();
            return;
        }
        reviewDue = false;
        for (BroadcastOutlet<T> outlet : outlets) {
            if (outlet.isMember()) {
                members -= outlet.leaveIfDone(end) ? 1 : 0;
            } else if (!outlet.hasWorker() && outlet.tryBecomeMember(end)) {
                members++;
            }
        }
        sink.cursorMoved();
    }

    private void emitUpTo(long end, BroadcastOutlet<T>[] outlets) {
        for (long position = audience.shared.get(); position < end && members > 0; position++) {
            // If it was let go of, every member has stopped.
            T item = ring.itemAt(position);
            audience.shared.addByOwner(1);
            sink.tookUpTo(position + 1);
            for (BroadcastOutlet<T> outlet : outlets) {
                if (outlet.isMember() && !outlet.emitAsMember(item, position + 1)) {
                    members--;
                }
            }
        }
        audience.shared.addByOwner(end - audience.shared.get());
    }
}
