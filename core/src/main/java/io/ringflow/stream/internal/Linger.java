package io.ringflow.stream.internal;

import java.util.function.BooleanSupplier;

/**
 * A brief spin before a thread gives up and goes idle, since waking it again costs as much as thousands of cheap items.
 * For one thread at a time.
 *
 * <p>The spin is earned by the items handled, so sparse traffic earns next to none. Spins that fail are skipped ever
 * more often, so little is lost when the other party needs this very thread.
 */
final class Linger {
    private static final long NANOS_PER_ITEM = 200;
    private static final long MAX_NANOS = 50_000;
    private static final int MAX_SKIPS = 31;

    /** Each look takes a cache line from the other party, so let it get a batch ahead between looks. */
    private static final long NANOS_BETWEEN_LOOKS = 1_500;

    private long credit;
    private int skips;
    private int backoff;

    void earn(long items) {
        credit = Math.min(MAX_NANOS, credit + items * NANOS_PER_ITEM);
    }

    /** Returns whether the condition came true in time. */
    boolean until(BooleanSupplier condition) {
        if (credit < NANOS_BETWEEN_LOOKS) {
            return false;
        }
        if (skips > 0) {
            skips--;
            return false;
        }
        boolean met = spin(condition);
        skips = met ? 0 : backoff;
        backoff = met ? 0 : Math.min(MAX_SKIPS, 2 * backoff + 1);
        return met;
    }

    private boolean spin(BooleanSupplier condition) {
        while (credit >= NANOS_BETWEEN_LOOKS) {
            credit -= pause();
            if (condition.getAsBoolean()) {
                return true;
            }
        }
        return false;
    }

    /** Lets the other party get a batch ahead, and returns how long that took. */
    static long pause() {
        long start = System.nanoTime();
        long elapsed;
        do {
            Thread.onSpinWait();
            elapsed = System.nanoTime() - start;
        } while (elapsed < NANOS_BETWEEN_LOOKS);
        return elapsed;
    }
}
