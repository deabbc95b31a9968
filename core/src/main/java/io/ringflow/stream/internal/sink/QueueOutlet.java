package io.ringflow.stream.internal.sink;

import io.ringflow.internal.spi.StageContext;
import io.ringflow.internal.timing.HeadStart;
import io.ringflow.internal.timing.TimeSlice;

/** One subscription to a sink that gives each item to one subscriber. */
final class QueueOutlet<T> extends SinkOutlet<T> {
    private final QueueSink<T> sink;

    /** Whether the drain came to the sink's end. Owned by the guard. */
    private boolean reachedEnd;

    QueueOutlet(StageContext context, QueueSink<T> sink) {
        super(context, sink);
        this.sink = sink;
    }

    @Override
    boolean hasItem() {
        return sink.hasReady();
    }

    @Override
    boolean isExhausted() {
        return sink.isExhausted();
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

    @Override
    protected boolean emitReady(TimeSlice slice) {
        boolean unfinished = false;
        guard.setWorking(true);
        while (!unfinished) {
            sink.beforeTake();
            T item = canEmit() ? sink.take() : null;
            if (item == null) {
                break;
            }
            emit(item);
            unfinished = slice.countEmissionAndIsOver();
        }
        sink.finishTaking();
        guard.setWorking(false);
        if (!isStopped() && sink.isExhausted()) {
            reachedEnd = true;
            finish(sink.error());
        }
        return unfinished;
    }

    @Override
    protected void stopInput() {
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
}
