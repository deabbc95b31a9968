package io.ringflow.stream.internal;

import io.ringflow.internal.Handles;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.List;
import java.util.function.Consumer;

/** Lanes that stand in for each other: when work comes, any idle one may be woken. */
final class Crew {
    private static final VarHandle IDLE = Handles.field(MethodHandles.lookup(), "idle", int.class);

    private final Lane[] lanes;
    private final Consumer<Throwable> onRejected;

    /** Never below the number of idle lanes. While all are busy, a wake-up costs one read of this. */
    private volatile int idle;

    private volatile boolean closed;

    /** Gives each job the worker at the same index. */
    Crew(List<Workers.Worker> workers, List<? extends Job> jobs, Consumer<Throwable> onRejected) {
        this.onRejected = onRejected;
        lanes = new Lane[jobs.size()];
        for (int index = 0; index < lanes.length; index++) {
            lanes[index] = new Lane(this, workers.get(index), jobs.get(index));
        }
        idle = lanes.length;
    }

    Crew(Workers.Worker worker, Job job, Consumer<Throwable> onRejected) {
        this(List.of(worker), List.of(job), onRejected);
    }

    boolean hasIdle() {
        return idle > 0;
    }

    /** Wakes one lane if any is idle. The work must have been published by a volatile write, or a fence. */
    boolean wakeOne() {
        return hasIdle() && wakeAny();
    }

    /** Prefers a lane on another thread, since the caller may be about to block. */
    private boolean wakeAny() {
        Thread current = Thread.currentThread();
        for (Lane lane : lanes) {
            if (!lane.lastRanOn(current) && lane.wake()) {
                return true;
            }
        }
        for (Lane lane : lanes) {
            if (lane.wake()) {
                return true;
            }
        }
        return false;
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

    void rejected(Throwable rejection) {
        onRejected.accept(rejection);
    }
}
