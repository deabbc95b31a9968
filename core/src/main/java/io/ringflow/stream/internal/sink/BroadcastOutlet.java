package io.ringflow.stream.internal.sink;

import io.ringflow.internal.Handles;
import io.ringflow.internal.timing.TimeSlice;
import io.ringflow.stream.LagPolicy;
import io.ringflow.stream.internal.flow.Host;
import io.ringflow.stream.internal.scheduling.Workers;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/** One subscription to a broadcast sink: a cursor in its ring. The items are shared, so it discards none. */
final class BroadcastOutlet<T> extends SinkOutlet<T> {
    /** Holds the floor wherever it is, until the subscription is listed and can safely read the tail. */
    private static final long JOINING = -1;

    private static final VarHandle POSITION = Handles.field(MethodHandles.lookup(), "position", long.class);

    private final BroadcastSink<T> sink;
    private final BroadcastRing<T> ring;

    /** The next item to emit. Once it has joined, it is written under the guard. */
    private volatile long position = JOINING;

    /** Whether the sink's shared drain is keeping this outlet's guard between items. Owned by that drain. */
    private boolean lent;

    BroadcastOutlet(Host host, BroadcastSink<T> sink, BroadcastRing<T> ring, @Nullable Workers workers) {
        super(host, sink, workers);
        this.sink = sink;
        this.ring = ring;
    }

    void startAtTail() {
        position = ring.tail();
    }

    /** A subscription that has stopped needs nothing, even while it is stuck in {@code onNext}. */
    long firstNeeded() {
        return isStopped() ? Long.MAX_VALUE : position;
    }

    /** Returns how many of the items that it has yet to take are more than a capacity behind the tail. */
    long overrun() {
        long oldest = ring.tail() - ring.capacity;
        long next = position;
        return next == JOINING ? 0 : Math.max(0, oldest - next);
    }

    void disconnectIfOverrun() {
        if (overrun() > 0 && !isStopped()) {
            tryFail(host.overflow("The subscriber fell more than the sink's capacity of " + ring.capacity
                    + " items behind, and its LagPolicy is DISCONNECT"));
        }
    }

    /** A request reads the ring after it adds demand, so one without demand costs a producer no atomic update. */
    void signalIfDemanded() {
        if (canEmit()) {
            signal();
        }
    }

    /**
     * Emits for the shared drain, which keeps the guard for as long as the subscriber keeps up. Signals meanwhile need no
     * answer: a new item, the end and a stop each bring another shared round.
     */
    void serve(long end) {
        if (!lent) {
            if (!canEmit() || !cursors.enter()) {
                return;
            }
            lent = true;
        }
        emitUpTo(end, TimeSlice.ENDLESS);
        if (position < end || !canEmit() || sink.isClosed()) {
            lent = false;
            drainEntered(TimeSlice.ENDLESS);
        }
    }

    @Override
    protected boolean advance(TimeSlice slice) {
        long before = position;
        boolean unfinished = emitUpTo(Long.MAX_VALUE, slice);
        if (position != before) {
            sink.cursorMoved();
        }
        if (!isStopped() && isExhausted()) {
            finish(sink.error());
        }
        return unfinished;
    }

    private boolean emitUpTo(long end, TimeSlice slice) {
        for (long next; (next = position) < end && canEmit(); ) {
            T item = ring.itemAt(next);
            if (item == null) {
                if (!trySkip()) {
                    return false;
                }
                continue;
            }
            POSITION.setRelease(this, next + 1);
            sink.tookUpTo(next + 1);
            emit(item);
            if (slice.emitted()) {
                return true;
            }
        }
        return false;
    }

    private boolean trySkip() {
        if (sink.policy == LagPolicy.DISCONNECT) {
            disconnectIfOverrun();
        }
        long lost = sink.policy == LagPolicy.SKIP ? overrun() : 0;
        if (lost > 0) {
            POSITION.setRelease(this, position + lost);
            sink.countSkipped(lost);
        }
        return lost > 0;
    }

    @Override
    boolean hasItem() {
        return position < ring.tail();
    }

    @Override
    boolean isExhausted() {
        return ring.endsAt(position);
    }

    @Override
    protected void halt() {
        sink.subscriptionStopped();
    }

    @Override
    protected void discardHeld() {}

    @Override
    protected void release() {
        closeWorker();
        sink.left(this);
    }
}
