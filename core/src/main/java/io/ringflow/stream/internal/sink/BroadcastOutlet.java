package io.ringflow.stream.internal.sink;

import io.ringflow.internal.Handles;
import io.ringflow.internal.spi.StageContext;
import io.ringflow.internal.timing.TimeSlice;
import io.ringflow.stream.LagPolicy;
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

    /** Whether the {@link SharedDrain} has this outlet's guard, and its own cursor has stood still since. */
    private volatile boolean member;

    /** Whether demand is known to be unbounded. Owned by the guard. */
    private boolean unbounded;

    BroadcastOutlet(StageContext context, BroadcastSink<T> sink, BroadcastRing<T> ring) {
        super(context, sink);
        this.sink = sink;
        this.ring = ring;
    }

    void startAtTail() {
        position = ring.tail();
    }

    /** A subscription that has stopped needs nothing, even while it is stuck in {@code onNext}. */
    long firstNeeded(long sharedPosition) {
        if (isStopped()) {
            return Long.MAX_VALUE;
        }
        return member ? Math.max(sharedPosition, position) : position;
    }

    /** Returns how many of the items that it has yet to take are more than a capacity behind the tail. */
    long overrun() {
        long oldest = ring.tail() - ring.capacity;
        long next = position;
        return next == JOINING ? 0 : Math.max(0, oldest - next);
    }

    void disconnectIfOverrun() {
        if (overrun() > 0 && !isStopped()) {
            String message = "The subscriber fell more than the sink's capacity of " + ring.capacity
                    + " items behind, and its LagPolicy is DISCONNECT";
            withHooks(() -> context.overflow(message), this::tryFail);
        }
    }

    /** A request reads the ring after it adds demand, so one without demand costs a producer no atomic update. */
    private boolean isOwed(long end) {
        return position < end && canEmit();
    }

    void wakeIfOwed(long end) {
        if (isOwed(end)) {
            signal();
        }
    }

    /** Drains for a producer, who must go on to sweep. */
    void serveIfOwed(long end) {
        if (isOwed(end) && guard.enter()) {
            emitUpTo(end, TimeSlice.ENDLESS);
            if (isStopped() || sink.isClosed() || !guard.tryLeave()) {
                drainHoldingGuard(TimeSlice.ENDLESS);
            }
        }
    }

    boolean isMember() {
        return member;
    }

    /** Drains up to the shared cursor, and keeps the guard if that leaves demand. */
    boolean tryBecomeMember(long shared) {
        if (position > shared || !canEmit() || !guard.enter()) {
            return false;
        }
        emitUpTo(shared, TimeSlice.ENDLESS);
        if (position != shared || isDone()) {
            handBackGuard();
            return false;
        }
        unbounded = outstandingDemand() == Long.MAX_VALUE;
        member = true;
        return true;
    }

    private boolean isDone() {
        return !canEmit() || sink.isClosed();
    }

    /** Emits the item before this position. Returns false if it is a member no more. */
    boolean emitAsMember(@Nullable T item, long shared) {
        if (item != null && !isStopped()) {
            if (unbounded) {
                emitUncounted(item);
                return true;
            }
            emit(item);
        }
        return !leaveIfDone(shared);
    }

    boolean leaveIfDone(long shared) {
        if (!isDone()) {
            return false;
        }
        position = shared;
        member = false;
        handBackGuard();
        return true;
    }

    /**
     * A drain from within the shared one could run ahead of the members, with offers from {@code onNext}, until the
     * ring was full. So demand that has just come gets another round instead.
     */
    private void handBackGuard() {
        guard.abandon();
        if (isStopped() || sink.isClosed()) {
            drain(TimeSlice.ENDLESS);
        } else if (canEmit()) {
            sink.serve();
        }
    }

    @Override
    protected boolean emitReady(TimeSlice slice) {
        long before = position;
        boolean unfinished = emitUpTo(ring.tail(), slice);
        if (position != before) {
            sink.cursorMoved();
        }
        if (!isStopped() && isExhausted()) {
            finish(sink.error());
        }
        return unfinished;
    }

    private boolean emitUpTo(long end, TimeSlice slice) {
        guard.setWorking(true);
        boolean unfinished = emitEach(end, slice);
        guard.setWorking(false);
        return unfinished;
    }

    /** The end is never beyond the tail, though a node may be: a sweep could not follow, and no signal might come. */
    private boolean emitEach(long end, TimeSlice slice) {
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
            if (slice.countEmissionAndIsOver()) {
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
    protected void stopInput() {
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
