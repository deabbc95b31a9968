package io.ringflow.stream.internal.buffer;

import io.ringflow.internal.spi.StageContext;
import io.ringflow.internal.timing.TimeSlice;
import io.ringflow.monitor.Metric;
import io.ringflow.ring.WatermarkListener;
import io.ringflow.ring.Watermarks;
import io.ringflow.ring.internal.HighWater;
import io.ringflow.stream.internal.flow.Stage;
import java.lang.invoke.VarHandle;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Subscription;

/**
 * A buffer whose watermarks are the demand. On its own this is {@code watermarkBuffer}, which works on whichever thread
 * signals.
 *
 * <p>The drain raises the {@link Level}'s grant at the low mark, and the request is made outside the guard.
 */
public class BufferStage<T, R> extends Stage<T, R> {
    private static final Set<Metric> METRICS = metricsWith(Metric.PAUSES);

    final Backlog<T> backlog;
    final HighWater pause;
    final Watermarks marks;
    final Level level;
    private final Portion<T, R> portion;

    public BufferStage(StageContext context, Buffering<T, R> buffering) {
        super(context, METRICS, true);
        marks = buffering.marks;
        portion = buffering.portion;
        backlog = buffering.newBacklog(input, output);
        level = buffering.newLevel(input, output, backlog);
        pause = new Pause();
    }

    @Override
    protected final void accept(T item, long position) {
        int weight = backlog.weights == null ? 0 : weigh(backlog.weights, item, position);
        if (weight >= 0) {
            store(item, position, weight);
            arrivedUpTo(position + 1);
        }
    }

    /** Returns -1, having disposed of the item, if it fails. */
    private int weigh(Weights<T> weights, T item, long position) {
        int weight;
        input.setInspecting(true);
        try {
            weight = weights.weigh(item, position);
        } catch (Throwable thrown) {
            input.setInspecting(false);
            refuse(item, thrown);
            return -1;
        }
        input.setInspecting(false);
        level.arriving(position, weight);
        return weight;
    }

    void store(T item, long position, int weight) {
        backlog.add(item, position, weight);
    }

    /** Returns the next thing to emit, or null if nothing is ready. */
    @Nullable
    R take() {
        return portion.take(backlog);
    }

    /** Has the new item dealt with. */
    void arrivedUpTo(long count) {
        // The item is counted before we look for a grant.
        VarHandle.fullFence();
        drainThenRequest();
        if (level.mayCross(count)) {
            pause.settle();
        }
    }

    /**
     * Returns whether a request has a thread of its own. If not, all that can go out does so first, as it may block.
     */
    boolean feedsWhileDraining() {
        return false;
    }

    /** A grant that is still to be requested never will be, so its resume is told here. */
    @Override
    protected final void sourceEnded() {
        pause.settle();
        signal();
    }

    @Override
    protected final long toRequest(long requestedSoFar) {
        return level.toRequest(requestedSoFar);
    }

    /** The listener hears of the resume after the request, so a source that it restarts has the demand to go on. */
    @Override
    protected final void requestFrom(Subscription source, long count) {
        level.requesting(count);
        boolean resumed = pause.update();
        source.request(count);
        if (resumed) {
            pause.announce();
        }
    }

    @Override
    protected final boolean emitReady(TimeSlice slice) {
        for (R next; canEmit() && (next = take()) != null; ) {
            countFurther(portion.size(next) - 1, slice);
            emit(next);
            boolean over = slice.countEmissionAndIsOver();
            if ((grantIfLow() && feedsWhileDraining()) || over) {
                return true;
            }
        }
        if (isExhausted()) {
            finish(takeSourceError());
        }
        return false;
    }

    /** Counts the items of a list beyond its first. */
    private void countFurther(int items, TimeSlice slice) {
        if (items > 0) {
            slice.countAlso(items);
            output.countWithoutDemand(items);
        }
    }

    private boolean grantIfLow() {
        if (!level.grantIfLow()) {
            return false;
        }
        if (isSourceDone() || toRequest(input.requested()) <= 0) {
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
    public final long read(Metric metric) {
        return switch (metric) {
            case CAPACITY -> marks.high();
            case HELD -> backlog.size();
            default -> super.read(metric);
        };
    }

    /** All that was granted has arrived, so more than the low mark is held. */
    private final class Pause extends HighWater {
        @Override
        protected boolean reachedHigh() {
            return level.isPaused() && !isStopped();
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
            context.counters().add(Metric.PAUSES, 1);
        }
    }
}
