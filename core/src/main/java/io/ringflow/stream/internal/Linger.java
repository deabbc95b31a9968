package io.ringflow.stream.internal;

import io.ringflow.internal.Spin;
import java.util.function.BooleanSupplier;

/**
 * A brief spin before a thread gives up and goes idle, since waking it again costs as much as thousands of cheap items.
 * For one thread at a time.
 *
 * <p>The spin is earned by the items handled, and too little for one look is forfeit, so sparse traffic never spins. Spins that fail are skipped ever
 * more often, so little is lost when the other party needs this very thread.
 */
final class Linger {
    private static final long NANOS_PER_ITEM = 200;
    private static final long MAX_NANOS = 100_000;
    private static final int MAX_FAILURES = 32;

    /** For a line that the other party writes with each item: every look takes it away, so let a batch build up. */
    static final long SPARSE_LOOKS = 4_000;

    /** For a line that the other party seldom writes. */
    static final long QUICK_LOOKS = 100;

    private final long nanosBetweenLooks;
    private long credit;
    private int skips;
    private int failures;

    Linger(long nanosBetweenLooks) {
        this.nanosBetweenLooks = nanosBetweenLooks;
    }

    void earn(long items) {
        credit = Math.min(MAX_NANOS, credit + items * NANOS_PER_ITEM);
    }

    /** Returns whether the condition came true in time. */
    boolean until(BooleanSupplier condition) {
        if (credit < nanosBetweenLooks) {
            credit = 0;
            return false;
        }
        if (skips > 0) {
            skips--;
            return false;
        }
        boolean met = spin(condition);
        failures = met ? 0 : Math.min(MAX_FAILURES, failures + 1);
        skips = failures * failures / 16;
        return met;
    }

    private boolean spin(BooleanSupplier condition) {
        while (credit >= nanosBetweenLooks) {
            credit -= Spin.forNanos(nanosBetweenLooks);
            if (condition.getAsBoolean()) {
                return true;
            }
        }
        return false;
    }
}
