package io.ringflow.stream.internal;

import io.ringflow.internal.Spin;
import io.ringflow.monitor.Metric;
import java.lang.invoke.VarHandle;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** One subscription to a sink. It takes an item from the sink's ring only against demand, just before emitting it. */
final class SinkOutlet<T> extends Outlet<T> {
    private final SinkCore<T> sink;

    /** Null if items go out on the thread that offers or requests them. */
    private final @Nullable Crew emitter;

    SinkOutlet(Host host, SinkCore<T> sink, @Nullable Workers workers) {
        super(host);
        this.sink = sink;
        emitter = workers == null ? null : new Crew(workers.open(1).get(0), new EmitJob(), this);
    }

    @Override
    void signal() {
        if (emitter == null) {
            drain(TimeSlice.ENDLESS);
        } else if (emitter.hasIdle() && canAdvance()) {
            emitter.wakeOne();
        }
    }

    /** Hears of an item that was just stored. */
    void itemStored() {
        if (emitter == null) {
            drain(TimeSlice.ENDLESS);
        } else {
            // The item is published before we look for a stop or an idle lane.
            VarHandle.fullFence();
            if (isStopped()) {
                drain(TimeSlice.ENDLESS);
            } else {
                // Even without demand, so that a scheduler that has gone is noticed before the sink fills up.
                emitter.itemArrived();
            }
        }
    }

    /** Following a producer item by item would pull each cache line away from it while it is still writing there. */
    @Override
    void contended() {
        Spin.forNanos(SinkCore.HEAD_START_NANOS);
    }

    boolean hasWorker() {
        return emitter != null;
    }

    void checkScheduler() {
        if (emitter != null) {
            emitter.checkScheduler();
        }
    }

    private boolean canAdvance() {
        return (canEmit() && sink.hasReady()) || (!isStopped() && sink.isExhausted());
    }

    @Override
    boolean advance(TimeSlice slice) {
        boolean unfinished = false;
        while (!unfinished) {
            sink.beforeTake();
            T item = canEmit() ? sink.take() : null;
            if (item == null) {
                break;
            }
            emit(item);
            unfinished = slice.emitted();
        }
        sink.finishTaking();
        if (!isStopped() && sink.isExhausted()) {
            finish(sink.error());
        }
        return unfinished;
    }

    @Override
    void halt() {
        sink.halted();
    }

    @Override
    void discardHeld() {
        sink.discardHeld(this);
    }

    @Override
    void release() {
        if (emitter != null) {
            emitter.close();
        }
        sink.left(this);
    }

    @Override
    public Set<Metric> metrics() {
        return SinkCore.METRICS;
    }

    @Override
    public long read(Metric metric) {
        return sink.read(metric);
    }

    private final class EmitJob implements Job {
        @Override
        public boolean step(TimeSlice slice) {
            return drain(slice) == Drain.UNFINISHED;
        }

        @Override
        public boolean hasWork() {
            return canAdvance();
        }
    }
}
