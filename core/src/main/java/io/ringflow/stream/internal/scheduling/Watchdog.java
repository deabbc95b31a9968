package io.ringflow.stream.internal.scheduling;

import io.ringflow.internal.Uncaught;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/**
 * Looks ten times a second at every {@link TaskWatch} that has a task waiting. It runs on the {@link SharedTimer}, since
 * the schedulers are what it doubts, and stops after a round in which no task was submitted or waiting.
 *
 * <p>Nearly every task starts long before the next round, and short streams should not pay for a shared set. So a new
 * watch only takes a random slot, and moves on to the set if it is still waiting when a round or a newcomer displaces it.
 */
final class Watchdog {
    static final long ROUND_NANOS = 100_000_000;

    private static final AtomicReferenceArray<@Nullable TaskWatch> NEWCOMERS = new AtomicReferenceArray<>(256);
    private static final Set<TaskWatch> WATCHES = ConcurrentHashMap.newKeySet();
    private static final AtomicBoolean RUNNING = new AtomicBoolean();

    private Watchdog() {}

    static void add(TaskWatch watch) {
        displace(ThreadLocalRandom.current().nextInt(NEWCOMERS.length()), watch);
        keepRunning();
    }

    private static void displace(int slot, @Nullable TaskWatch newcomer) {
        TaskWatch displaced = NEWCOMERS.getAndSet(slot, newcomer);
        if (displaced != null) {
            promoteIfWaiting(displaced);
        }
    }

    private static void promoteIfWaiting(TaskWatch watch) {
        if (watch.staysListed()) {
            WATCHES.add(watch);
        }
    }

    private static void keepRunning() {
        if (!RUNNING.get() && RUNNING.compareAndSet(false, true)) {
            SharedTimer.schedule(Watchdog::makeRound, ROUND_NANOS);
        }
    }

    /**
     * While newcomers keep coming it stays running, though none of them waits. To restart it is to wake the timer's thread,
     * which would delay an item of a trickle after every round.
     */
    private static void makeRound() {
        // Cleared before the look, as add does the reverse: we find its watch, or it starts the next round.
        RUNNING.set(false);
        boolean hadNewcomers = false;
        for (int slot = 0; slot < NEWCOMERS.length(); slot++) {
            if (NEWCOMERS.get(slot) != null) {
                hadNewcomers = true;
                displace(slot, null);
            }
        }
        WATCHES.forEach(Watchdog::inspect);
        if (hadNewcomers || WATCHES.iterator().hasNext()) {
            keepRunning();
        }
    }

    private static void inspect(TaskWatch watch) {
        try {
            if (!watch.isWaiting()) {
                WATCHES.remove(watch);
                promoteIfWaiting(watch);
            } else if (!watch.inspect()) {
                WATCHES.remove(watch);
            }
        } catch (Throwable thrown) {
            WATCHES.remove(watch);
            Uncaught.report(thrown);
        }
    }
}
