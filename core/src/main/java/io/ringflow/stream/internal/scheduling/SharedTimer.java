package io.ringflow.stream.internal.scheduling;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/**
 * The JDK's own timer, which holds every deadline that is not on a scheduler of the user's. The whole JVM shares its
 * thread, so a task must be brief, and must {@link #handOff} anything that may run user code.
 */
final class SharedTimer {
    private SharedTimer() {}

    /** Runs the task after a delay, and returns the action that cancels it. */
    static Runnable schedule(Runnable task, long delayNanos) {
        CompletableFuture<Boolean> due = new CompletableFuture<>();
        // Attached before the timeout is set, or a short delay could run the task on the calling thread.
        var unused = due.thenAccept(expired -> {
            if (expired) {
                task.run();
            }
        });
        var unusedTimeout = due.completeOnTimeout(true, delayNanos, TimeUnit.NANOSECONDS);
        // Completing the future takes its timeout off the timer's queue.
        return () -> due.complete(false);
    }

    /** Runs the action on the common pool. */
    static void handOff(Runnable action) {
        var unused = CompletableFuture.runAsync(action);
    }
}
