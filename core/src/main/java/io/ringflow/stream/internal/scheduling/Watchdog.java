package io.ringflow.stream.internal.scheduling;

import io.ringflow.internal.Uncaught;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Looks four times a second at every {@link TaskWatch} that has a task waiting. It runs on the JDK's own timer, since
 * the schedulers are what it doubts, and does not run while no task waits.
 */
final class Watchdog {
    private static final Executor NEXT_ROUND =
            CompletableFuture.delayedExecutor(250, TimeUnit.MILLISECONDS, Runnable::run);

    private static final Set<TaskWatch> WATCHES = ConcurrentHashMap.newKeySet();
    private static final AtomicBoolean RUNNING = new AtomicBoolean();

    private Watchdog() {}

    static void add(TaskWatch watch) {
        WATCHES.add(watch);
        keepRunning();
    }

    static void remove(TaskWatch watch) {
        WATCHES.remove(watch);
    }

    /** Runs what may be user code away from the timer, which the whole JVM shares. */
    static void handOff(Runnable action) {
        var unused = CompletableFuture.runAsync(action);
    }

    private static void keepRunning() {
        if (!RUNNING.get() && RUNNING.compareAndSet(false, true)) {
            NEXT_ROUND.execute(Watchdog::makeRound);
        }
    }

    private static void makeRound() {
        WATCHES.forEach(Watchdog::inspect);
        // Cleared before the look, as add does the reverse: one of us starts the next round.
        RUNNING.set(false);
        if (WATCHES.iterator().hasNext()) {
            keepRunning();
        }
    }

    private static void inspect(TaskWatch watch) {
        try {
            watch.inspect();
        } catch (Throwable thrown) {
            watch.close();
            Uncaught.report(thrown);
        }
    }
}
