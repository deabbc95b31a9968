package io.ringflow.stream.internal;

import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;

/** A clock, and tasks that run after a delay by it. */
public interface Alarms {
    long nanoTime();

    /** Schedules the task, and returns the way to cancel it. */
    Runnable schedule(Runnable task, long delayNanos);

    /** Returns whether tasks that were accepted may never run. */
    boolean isShutDown();

    static Alarms of(ScheduledExecutorService executor) {
        return new Alarms() {
            @Override
            public long nanoTime() {
                return System.nanoTime();
            }

            @Override
            public boolean isShutDown() {
                // After a graceful shutdown, delayed tasks still run.
                return executor.isTerminated();
            }

            @Override
            public Runnable schedule(Runnable task, long delayNanos) {
                Future<?> future = executor.schedule(task, delayNanos, TimeUnit.NANOSECONDS);
                return () -> future.cancel(false);
            }
        };
    }
}
