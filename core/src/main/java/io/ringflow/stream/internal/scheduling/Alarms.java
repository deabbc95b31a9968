package io.ringflow.stream.internal.scheduling;

import java.util.concurrent.Executor;
import java.util.concurrent.ScheduledExecutorService;

/** A clock, and tasks that run after a delay by it. */
public interface Alarms extends Lifetime {
    long nanoTime();

    /** Schedules the task, and returns the way to cancel it. */
    Runnable schedule(Runnable task, long delayNanos);

    /** Returns the executor's own if it has any, and else the JDK's. */
    static Alarms beside(Executor executor) {
        return executor instanceof ScheduledExecutorService timer ? of(timer) : SharedAlarms.INSTANCE;
    }

    static Alarms of(ScheduledExecutorService executor) {
        return new ExecutorAlarms(executor);
    }
}
