package io.ringflow.stream.internal.scheduling;

import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;

/** An executor as alarms. */
final class ExecutorAlarms extends ExecutorLifetime implements Alarms {
    private final ScheduledExecutorService executor;

    ExecutorAlarms(ScheduledExecutorService executor) {
        super(executor);
        this.executor = executor;
    }

    @Override
    public long nanoTime() {
        return System.nanoTime();
    }

    /** After a graceful shutdown, delayed tasks still run. */
    @Override
    public boolean isShutDown() {
        return isTerminated();
    }

    @Override
    public Runnable schedule(Runnable task, long delayNanos) {
        Future<?> future = executor.schedule(task, delayNanos, TimeUnit.NANOSECONDS);
        return () -> future.cancel(false);
    }
}
