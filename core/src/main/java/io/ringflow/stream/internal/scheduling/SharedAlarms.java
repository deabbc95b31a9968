package io.ringflow.stream.internal.scheduling;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.TimeUnit;

/** The JDK's own timer. The whole JVM shares its thread, so a task runs on the common pool. */
enum SharedAlarms implements Alarms {
    INSTANCE;

    @Override
    public long nanoTime() {
        return System.nanoTime();
    }

    /** Completing the future takes its timeout off the timer. */
    @Override
    public Runnable schedule(Runnable task, long delayNanos) {
        CompletableFuture<Boolean> due =
                new CompletableFuture<Boolean>().completeOnTimeout(true, delayNanos, TimeUnit.NANOSECONDS);
        var unused = due.thenAccept(rung -> {
            if (rung) {
                ForkJoinPool.commonPool().execute(task);
            }
        });
        return () -> due.complete(false);
    }

    @Override
    public boolean isShutDown() {
        return false;
    }

    @Override
    public boolean canTerminate() {
        return false;
    }

    @Override
    public boolean isTerminated() {
        return false;
    }
}
