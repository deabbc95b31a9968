package io.ringflow.stream.internal.scheduling;

import io.ringflow.internal.Uncaught;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Looks ten times a second at every {@link TaskWatch} that has a task waiting. It runs on the {@link SharedTimer}, since
 * the schedulers are what it doubts, and stops after a round in which no task was submitted or waiting.
 */
final class Watchdog {
    static final long ROUND_NANOS = 100_000_000;

    private static final Set<TaskWatch> WATCHES = ConcurrentHashMap.newKeySet();
    private static final AtomicBoolean RUNNING = new AtomicBoolean();

    private Watchdog() {}

    static void add(TaskWatch watch) {
        WATCHES.add(watch);
        keepRunning();
    }

    private static void keepRunning() {
        if (!RUNNING.get() && RUNNING.compareAndSet(false, true)) {
            SharedTimer.schedule(Watchdog::makeRound, ROUND_NANOS);
        }
    }

    /**
     * It stays running while tasks keep coming, though none of them waits. To restart it is to wake the timer's thread,
     * which would delay an item of a trickle after every round.
     */
    private static void makeRound() {
        // Cleared before the look, as add does the reverse: we find its watch, or it starts the next round.
        RUNNING.set(false);
        if (WATCHES.iterator().hasNext()) {
            WATCHES.forEach(Watchdog::inspect);
            keepRunning();
        }
    }

    private static void inspect(TaskWatch watch) {
        try {
            if (!watch.isWaiting()) {
                WATCHES.remove(watch);
                if (watch.staysListed()) {
                    WATCHES.add(watch);
                }
            } else if (!watch.inspect()) {
                WATCHES.remove(watch);
            }
        } catch (Throwable thrown) {
            WATCHES.remove(watch);
            Uncaught.report(thrown);
        }
    }
}
