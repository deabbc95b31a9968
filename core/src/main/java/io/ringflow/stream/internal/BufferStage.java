package io.ringflow.stream.internal;

import io.ringflow.monitor.Metric;
import io.ringflow.ring.Sync;
import io.ringflow.ring.WatermarkListener;
import io.ringflow.ring.Watermarks;
import io.ringflow.ring.internal.HighWater;
import io.ringflow.ring.internal.RingCore;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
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

    /** How the next thing to emit is taken from the ring. */
    @FunctionalInterface
    interface Portion<T, R> {
        @Nullable
        R take(RingCore<T> ring);

        static <T> Portion<T, T> single() {
            return RingCore::dequeue;
        }

        static <T> Portion<T, List<T>> burst(int max) {
            return ring -> {
                T first = ring.dequeue();
                if (first == null) {
                    return null;
                }
                List<T> burst = new ArrayList<>(Math.min(max, ring.size() + 1));
                T item = first;
                do {
                    burst.add(item);
                } while (burst.size() < max && (item = ring.dequeue()) != null);
                return burst;
            };
        }
    }

    BufferStage(Host host, Watermarks marks, Portion<T, R> portion) {
        super(host);
        this.marks = marks;
        this.portion = portion;
        ring = new RingCore<>(marks.high(), Sync.SINGLE, Sync.SINGLE, 0);
        granted = marks.high();
        pause = new Pause();
    }

    @Override
    final void accept(T item, long position) {
        if (!ring.enqueue(item)) {
            throw new AssertionError("Item " + position + " was requested, so it has a slot");
        }
        // Volatile, so that the item is published before we look for a stop, an idle lane or a grant.
        arrived.setVolatile(position + 1);
        arrivedUpTo(position + 1);
    }

    /** Has the new item dealt with. */
    void arrivedUpTo(long count) {
        pump();
        if (count == granted) {
            pause.settle();
        }
    }

    /** Grants that piled up behind a slow request are still made one by one, as they would have been on time. */
    @Override
    final long shortfall(long requestedSoFar) {
        long owed = granted - requestedSoFar;
        int step = marks.high() - marks.low();
        return requestedSoFar > 0 && owed > step && owed % step == 0 ? step : owed;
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
            boolean over = slice.tick();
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
        pause.settle();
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
