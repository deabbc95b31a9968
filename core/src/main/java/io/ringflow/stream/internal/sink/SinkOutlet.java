package io.ringflow.stream.internal.sink;

import io.ringflow.internal.spi.StageContext;
import io.ringflow.internal.spi.TaskScheduler;
import io.ringflow.internal.timing.TimeSlice;
import io.ringflow.monitor.Metric;
import io.ringflow.stream.internal.flow.Emitter;
import io.ringflow.stream.internal.flow.Outlet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** One subscription to a sink. It takes an item only against demand, just before emitting it. */
abstract class SinkOutlet<T> extends Outlet<T> {
    /** Null if items go out on the thread that offers or requests them. */
    final @Nullable Emitter emitter;

    private final SinkCore<T> core;

    SinkOutlet(StageContext context, SinkCore<T> core) {
        super(context);
        this.core = core;
        TaskScheduler scheduler = context.scheduler();
        emitter = scheduler == null ? null : new SinkEmitter(scheduler);
    }

    abstract boolean hasItem();

    /** Returns whether only the terminal signal is left. */
    abstract boolean isExhausted();

    @Override
    protected final void signal() {
        if (emitter == null) {
            drain(TimeSlice.ENDLESS);
        } else {
            emitter.signal();
        }
    }

    /** Returns whether the caller is code that this subscription is running, so that it takes no item meanwhile. */
    final boolean isRunningCaller() {
        return guard.isWorkingThread() && !isStopped();
    }

    final boolean hasWorker() {
        return emitter != null;
    }

    final void checkScheduler() {
        if (emitter != null) {
            emitter.workers().checkScheduler();
        }
    }

    final void closeWorker() {
        if (emitter != null) {
            emitter.workers().close();
        }
    }

    @Override
    public final Set<Metric> metrics() {
        return core.metrics();
    }

    @Override
    public final long read(Metric metric) {
        return core.read(metric);
    }

    private final class SinkEmitter extends Emitter {
        SinkEmitter(TaskScheduler scheduler) {
            super(SinkOutlet.this, scheduler);
        }

        @Override
        protected boolean hasItem() {
            return SinkOutlet.this.hasItem();
        }

        @Override
        protected boolean isExhausted() {
            return SinkOutlet.this.isExhausted();
        }
    }
}
