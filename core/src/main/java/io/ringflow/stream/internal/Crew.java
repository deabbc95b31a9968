package io.ringflow.stream.internal;

import io.ringflow.internal.Handles;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Lanes that stand in for each other: when work comes, any idle one may be woken. */
final class Crew {
    private static final VarHandle IDLE = Handles.field(MethodHandles.lookup(), "idle", int.class);

    private final Lane[] lanes;
    private final Outlet<?> outlet;

    /** Never below the number of idle lanes. While all are busy, a wake-up costs one read of this. */
    private volatile int idle;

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
        return hasIdle() && wakeAny();
    }

    /**
     * A Reactor worker stays on one thread, and there may be more workers than threads. A lane that is woken behind a
     * slow item or a blocked request is of no use, so this prefers one whose thread is known to be free.
     */
    private boolean wakeAny() {
        for (Lane lane : lanes) {
            if (lane.isIdle() && isFree(lane.lastThread()) && lane.wake()) {
                return true;
            }
        }
        if (wakeUntried()) {
            return true;
        }
        for (Lane lane : lanes) {
            if (lane.wake()) {
                return true;
            }
        }
        return false;
    }

    private boolean isFree(@Nullable Thread thread) {
        if (thread == null || thread == Thread.currentThread()) {
            return false;
        }
        for (Lane lane : lanes) {
            if (!lane.isIdle() && lane.lastThread() == thread) {
                return false;
            }
        }
        return true;
    }

    /** Neighbours are on different threads, so one more than there are busy lanes reaches a free thread if any is. */
    private boolean wakeUntried() {
        int wanted = Math.max(0, lanes.length - idle) + 1;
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

    Outlet<?> outlet() {
        return outlet;
    }
}
