package io.ringflow.stream.internal.flow;

import io.ringflow.internal.spi.TaskScheduler;
import io.ringflow.internal.timing.TimeSlice;
import io.ringflow.stream.internal.scheduling.Work;
import io.ringflow.stream.internal.scheduling.WorkerGroup;
import java.lang.invoke.VarHandle;

/** Drains an outlet on one worker, which it keeps for the life of the stream. */
public abstract class Emitter implements Work {
    private final Outlet<?> outlet;
    private final WorkerGroup workers;

    @SuppressWarnings("this-escape") // The group runs this only once it is woken.
    protected Emitter(Outlet<?> outlet, TaskScheduler scheduler) {
        this.outlet = outlet;
        workers = WorkerGroup.reserving(scheduler, outlet, this);
    }

    /** Returns whether an item is ready to be emitted. */
    protected abstract boolean hasItem();

    /** Returns whether only the terminal signal is left. */
    protected abstract boolean isExhausted();

    public final WorkerGroup workers() {
        return workers;
    }

    /** Hears of demand, a subscriber or an end. */
    public final void signal() {
        if (workers.hasIdle() && hasWork()) {
            workers.wakeOne();
        }
    }

    /** Hears of an item that was just stored. Returns false if the outlet had stopped, and the item is discarded. */
    public final boolean itemStored() {
        if (!isRunningAfterStore()) {
            return false;
        }
        // Even without demand, so that a scheduler that has gone is noticed before items pile up behind it.
        workers.itemArrived();
        return true;
    }

    /** As {@link #itemStored}, but it wakes the worker only if that has work. */
    public final boolean itemStoredQuietly() {
        if (!isRunningAfterStore()) {
            return false;
        }
        signal();
        workers.checkScheduler();
        return true;
    }

    private boolean isRunningAfterStore() {
        // The item is published before we look for a stop or an idle worker. Pairs with the fences in Outlet.windDown
        // and in a WorkerLoop that leaves.
        VarHandle.fullFence();
        boolean stopped = outlet.isStopped();
        if (stopped) {
            outlet.drain(TimeSlice.ENDLESS);
        }
        return !stopped;
    }

    @Override
    public boolean step(TimeSlice slice) {
        return outlet.drain(slice) == Outlet.Drain.UNFINISHED;
    }

    @Override
    public boolean hasWork() {
        return (outlet.canEmit() && hasItem()) || (!outlet.isStopped() && isExhausted());
    }
}
