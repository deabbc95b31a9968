package io.ringflow.stream.internal;

import io.ringflow.monitor.Metric;
import io.ringflow.ring.Sync;
import io.ringflow.ring.WatermarkListener;
import io.ringflow.ring.Watermarks;
import io.ringflow.ring.internal.HighWater;
import io.ringflow.ring.internal.RingCore;
import java.lang.invoke.VarHandle;
import java.util.Set;
import org.reactivestreams.Subscription;

/**
 * A ring whose watermarks are the demand. On its own this is {@code watermarkBuffer}, which works on whichever thread
 * signals.
 *
 * <p>Held plus outstanding is {@code granted} less the ring's consumer position. When a drain brings that down to the
 * low mark it raises {@code granted}, and breaks off so that the request can be made outside the guard.
 */
class BufferStage<T, R> extends Stage<T, R> {
    private static final Set<Metric> METRICS = Set.of(Metric.CAPACITY, Metric.HELD, Metric.PAUSES, Metric.DISCARDED);

    /** The source's thread produces, and the guard's holder consumes. */
    final RingCore<T> ring;

    final HighWater pause;
    private final Watermarks marks;
    private final Portion<T, R> portion;

    /** The total that may be requested. Written under the guard. */
    private volatile long granted;

    BufferStage(Host host, Watermarks marks, Portion<T, R> portion) {
        super(host);
        this.marks = marks;
        this.portion = portion;
        ring = RingCore.forDrain(marks.high(), Sync.SINGLE);
        granted = marks.high();
        pause = new Pause();
    }

    @Override
    final void accept(T item, long position) {
        ring.prefetch(prefetchSpan(position));
        if (!ring.enqueue(item)) {
            throw new AssertionError("Item " + position + " was requested, so it has a slot");
        }
        arrived.setRelease(position + 1);
        // The item is published before we look for a stop, an idle lane or a grant.
        VarHandle.fullFence();
        arrivedUpTo(position + 1);
    }

    /** Has the new item dealt with. */
    void arrivedUpTo(long count) {
        pump();
        if (count == granted) {
            pause.settle();
        }
    }

    /** A grant that is still to be requested never will be, so its resume is told here. */
    @Override
    final void sourceEnded() {
        pause.settle();
        signal();
    }

    /** Grants for single items that piled up behind a slow request are still made one by one, as if on time. */
    @Override
    final long shortfall(long requestedSoFar) {
        long owed = granted - requestedSoFar;
        return requestedSoFar > 0 && portion instanceof Portion.Single
                ? Math.min(owed, marks.high() - marks.low())
                : owed;
    }

    /** The listener hears of the resume after the request, so a source that it restarts has the demand to go on. */
    @Override
    final void requestFrom(Subscription source, long count) {
        boolean resumed = pause.update();
        source.request(count);
        if (resumed) {
            pause.announce();
        }
    }

    @Override
    final boolean advance(TimeSlice slice) {
        for (R next; canEmit() && (next = portion.take(ring)) != null; ) {
            emit(next);
            boolean over = slice.emitted();
            if (grantIfLow() || over) {
                return true;
            }
        }
        if (isExhausted()) {
            finish(takeSourceError());
        }
        return false;
    }

    private boolean grantIfLow() {
        long taken = ring.consumerPosition();
        if (granted - taken > marks.low()) {
            return false;
        }
        granted = taken + marks.high();
        if (isSourceDone()) {
            // No request will follow to end the pause.
            pause.settle();
        }
        return true;
    }

    final boolean isExhausted() {
        return isSourceDone() && ring.size() == 0;
    }

    @Override
    final void discardHeld() {
        for (T item; (item = ring.dequeue()) != null; ) {
            discard(item);
        }
    }

    @Override
    void release() {
        super.release();
        // A request that threw, or is still blocked, may have left a resume unannounced.
        pause.update();
        pause.announce();
    }

    @Override
    public final Set<Metric> metrics() {
        return METRICS;
    }

    @Override
    public final long read(Metric metric) {
        return switch (metric) {
            case CAPACITY -> ring.capacity();
            case HELD -> ring.size();
            default -> super.read(metric);
        };
    }

    /** All that was granted has arrived: nothing is outstanding, and more than the low mark is held. */
    private final class Pause extends HighWater {
        @Override
        protected boolean reachedHigh() {
            return arrived.getVolatile() == granted && !isStopped();
        }

        @Override
        protected boolean fellToLow() {
            return !reachedHigh();
        }

        @Override
        protected WatermarkListener listener() {
            return marks.listener();
        }

        @Override
        protected void entered() {
            host.tally().add(Metric.PAUSES, 1);
        }
    }
}
