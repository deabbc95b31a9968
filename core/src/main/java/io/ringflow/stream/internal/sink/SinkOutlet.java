package io.ringflow.stream.internal.sink;

import io.ringflow.internal.timing.HeadStart;
import io.ringflow.internal.timing.TimeSlice;
import io.ringflow.monitor.Metric;
import io.ringflow.stream.internal.flow.Emitter;
import io.ringflow.stream.internal.flow.Host;
import io.ringflow.stream.internal.flow.Outlet;
import io.ringflow.stream.internal.scheduling.Workers;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** One subscription to a sink. It takes an item from the sink's ring only against demand, just before emitting it. */
final class SinkOutlet<T> extends Outlet<T> {
    private final SinkCore<T> sink;

    /** Null if items go out on the thread that offers or requests them. */
    private final @Nullable Emitter emitter;

    /** Whether the drain came to the sink's end. Owned by the guard. */
    private boolean reachedEnd;

    SinkOutlet(Host host, SinkCore<T> sink, @Nullable Workers workers) {
        super(host);
        this.sink = sink;
        emitter = workers == null ? null : new SinkEmitter(workers);
    }

    Host host() {
        return host;
    }

    @Override
    protected void signal() {
        if (emitter == null) {
            drain(TimeSlice.ENDLESS);
        } else {
            emitter.signal();
        }
    }

    /** Hears of an item that was just stored. */
    void itemStored() {
        if (emitter == null) {
            drain(TimeSlice.ENDLESS);
        } else {
            emitter.itemStored();
        }
    }

    @Override
    protected void contended() {
        HeadStart.give();
    }

    boolean hasWorker() {
        return emitter != null;
    }

    void checkScheduler() {
        if (emitter != null) {
            emitter.crew().checkScheduler();
        }
    }

    @Override
    protected boolean advance(TimeSlice slice) {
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
            reachedEnd = true;
            finish(sink.error());
        }
        return unfinished;
    }

    @Override
    protected void halt() {
        sink.halted();
    }

    @Override
    protected void discardHeld() {
        sink.discardHeld(this);
    }

    @Override
    protected void release() {
        closeWorker();
        sink.left(this);
        Throwable error = sink.error();
        // A shared sink keeps its error for the other subscribers.
        if (error != null && !reachedEnd && !sink.isShared()) {
            dropError(error);
        }
    }

    void closeWorker() {
        if (emitter != null) {
            emitter.crew().close();
        }
    }

    @Override
    public Set<Metric> metrics() {
        return SinkCore.METRICS;
    }

    @Override
    public long read(Metric metric) {
        return sink.read(metric);
    }

    private final class SinkEmitter extends Emitter {
        SinkEmitter(Workers workers) {
            super(SinkOutlet.this, workers);
        }

        @Override
        protected boolean hasItem() {
            return sink.hasReady();
        }

        @Override
        protected boolean isExhausted() {
            return sink.isExhausted();
        }
    }
}
