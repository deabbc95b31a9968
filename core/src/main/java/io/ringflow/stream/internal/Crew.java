package io.ringflow.stream.internal;

import io.ringflow.internal.Handles;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.List;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Lanes that stand in for each other: when work comes, any idle one may be woken. */
final class Crew {
    private static final VarHandle IDLE = Handles.field(MethodHandles.lookup(), "idle", int.class);
    private static final VarHandle QUEUED = Handles.field(MethodHandles.lookup(), "queued", int.class);

    private final Lane[] lanes;
    private final Outlet<?> outlet;

    /** Never below the number of idle lanes. While all are busy, a wake-up costs one read of this. */
    private volatile int idle;

    /** The tasks that were submitted and have not started. */
    private volatile int queued;

    private volatile boolean closed;

    /** Gives each job the worker at the same index. */
    Crew(List<Workers.Worker> workers, List<? extends Job> jobs, Outlet<?> outlet) {
        this.outlet = outlet;
        lanes = new Lane[jobs.size()];
        for (int index = 0; index < lanes.length; index++) {
            lanes[index] = new Lane(this, workers.get(index), jobs.get(index));
        }
        idle = lanes.length;
    }

    Crew(Workers.Worker worker, Job job, Outlet<?> outlet) {
        this(List.of(worker), List.of(job), outlet);
    }

    boolean hasIdle() {
        return idle > 0;
    }

    /** Wakes one lane if any is idle. The work must have been published by a volatile write, or a fence. */
    boolean wakeOne() {
        return hasIdle() && (lanes.length == 1 ? lanes[0].wake() : wakeAny());
    }

    /** Wakes a lane for an item that has arrived. */
    void itemArrived() {
        if (!wakeOne()) {
            checkScheduler();
        }
    }

    /** An executor that shuts down drops its queue without a word. If a task of ours was there, this ends the stream. */
    void checkScheduler() {
        if (queued > 0 && !outlet.isStopped() && lanes[0].isShutDown()) {
            outlet.rejected(new RejectedExecutionException("The scheduler was shut down before a queued task ran"));
        }
    }

    /** Returns whether a lane's last task ran on the calling thread. */
    boolean sharesThread() {
        for (Lane lane : lanes) {
            if (lane.lastThread() == Thread.currentThread()) {
                return true;
            }
        }
        return false;
    }

    /**
     * A Reactor worker stays on one thread, and there may be more workers than threads. A lane that is woken behind a
     * slow item or a blocked request is of no use, so this prefers one whose thread is known to be free.
     */
    private boolean wakeAny() {
        Thread caller = Thread.currentThread();
        return wakeFirst(thread -> thread != null && thread != caller && !isTaken(thread))
                || wakeUntried(caller)
                || wakeFirst(thread -> thread == caller && !isTaken(caller))
                || wakeFirst(thread -> true);
    }

    private boolean wakeFirst(Predicate<@Nullable Thread> byLastThread) {
        for (Lane lane : lanes) {
            if (lane.isIdle() && byLastThread.test(lane.lastThread()) && lane.wake()) {
                return true;
            }
        }
        return false;
    }

    private boolean isTaken(Thread thread) {
        for (Lane lane : lanes) {
            if (!lane.isIdle() && lane.lastThread() == thread) {
                return true;
            }
        }
        return false;
    }

    /**
     * Neighbours are on different threads, so waking one more than there are threads in use reaches a free one if any is.
     * The caller's counts as in use, since it may belong to the same scheduler.
     */
    private boolean wakeUntried(Thread caller) {
        int wanted = Math.max(0, lanes.length - idle) + (isTaken(caller) ? 1 : 2);
        int woken = 0;
        for (int index = 0; index < lanes.length && woken < wanted; index++) {
            if (lanes[index].lastThread() == null && lanes[index].wake()) {
                woken++;
            }
        }
        return woken > 0;
    }

    void close() {
        closed = true;
        for (Lane lane : lanes) {
            lane.closeIfIdle();
        }
    }

    boolean isClosed() {
        return closed;
    }

    void countIdle(int change) {
        int unused = (int) IDLE.getAndAdd(this, change);
    }

    void countQueued(int change) {
        int unused = (int) QUEUED.getAndAdd(this, change);
    }

    Outlet<?> outlet() {
        return outlet;
    }
}
