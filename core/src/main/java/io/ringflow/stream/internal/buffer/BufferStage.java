package io.ringflow.stream.internal.buffer;

import io.ringflow.internal.timing.TimeSlice;
import io.ringflow.monitor.Metric;
import io.ringflow.ring.WatermarkListener;
import io.ringflow.ring.Watermarks;
import io.ringflow.ring.internal.HighWater;
import io.ringflow.stream.internal.flow.Host;
import io.ringflow.stream.internal.flow.Stage;
import java.lang.invoke.VarHandle;
import java.util.Set;
import org.reactivestreams.Subscription;

/**
 * A buffer whose watermarks are the demand. On its own this is {@code watermarkBuffer}, which works on whichever thread
 * signals.
 *
 * <p>Held plus outstanding is {@code granted} less what was taken from the backlog. When a drain brings that down to
 * the low mark it raises {@code granted}, and the request is made outside the guard.
 */
public class BufferStage<T, R> extends Stage<T, R> {
    private static final Set<Metric> METRICS = Set.of(Metric.CAPACITY, Metric.HELD, Metric.PAUSES, Metric.DISCARDED);

    final Backlog<T> backlog;
    final HighWater pause;
    final Watermarks marks;
    private final Portion<T, R> portion;

    /** The total that may be requested. Written under the guard. */
    private volatile long granted;

    public BufferStage(Host host, Watermarks marks, Portion<T, R> portion) {
        super(host);
        this.marks = marks;
        this.portion = portion;
        backlog = new Backlog<>(cursors, marks.high());
        granted = marks.high();
        pause = new Pause();
    }

    @Override
    protected final void accept(T item, long position) {
        backlog.add(item, position);
        arrivedUpTo(position + 1);
    }

    /** Has the new item dealt with. */
    void arrivedUpTo(long count) {
        // The item is counted before we look for a grant.
        VarHandle.fullFence();
        pump();
        if (count == granted) {
            pause.settle();
        }
    }

    /** Returns whether a request has a thread of its own. If not, all that can go out does so first, as it may block. */
    boolean feedsWhileDraining() {
        return false;
    }

    /** A grant that is still to be requested never will be, so its resume is told here. */
    @Override
    protected final void sourceEnded() {
        pause.settle();
        signal();
    }

    /** Grants for single items that piled up behind a slow request are still made one by one, as if on time. */
    @Override
    protected final long shortfall(long requestedSoFar) {
        long owed = granted - requestedSoFar;
        return requestedSoFar > 0 && portion instanceof Portion.Single
                ? Math.min(owed, marks.high() - marks.low())
                : owed;
    }

    /** The listener hears of the resume after the request, so a source that it restarts has the demand to go on. */
    @Override
    protected final void requestFrom(Subscription source, long count) {
        boolean resumed = pause.update();
        source.request(count);
        if (resumed) {
            pause.announce();
        }
    }

    @Override
    protected final boolean advance(TimeSlice slice) {
        for (R next; canEmit() && (next = portion.take(backlog)) != null; ) {
            emit(next);
            boolean over = slice.emitted();
            if ((grantIfLow() && feedsWhileDraining()) || over) {
                return true;
            }
        }
        if (isExhausted()) {
            finish(takeSourceError());
        }
        return false;
    }

    private boolean grantIfLow() {
        long taken = cursors.emitted();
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
        return isSourceDone() && backlog.size() == 0;
    }

    @Override
    protected final void discardHeld() {
        for (T item; (item = backlog.poll()) != null; ) {
            discard(item);
        }
    }

    @Override
    protected void release() {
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
            case CAPACITY -> marks.high();
            case HELD -> backlog.size();
            default -> super.read(metric);
        };
    }

    /** All that was granted has arrived: nothing is outstanding, and more than the low mark is held. */
    private final class Pause extends HighWater {
        @Override
        protected boolean reachedHigh() {
            return cursors.arrived() == granted && !isStopped();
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
