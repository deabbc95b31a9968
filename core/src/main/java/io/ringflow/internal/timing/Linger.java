package io.ringflow.internal.timing;

import java.util.function.BooleanSupplier;

/**
 * A brief spin before a thread gives up and goes idle, since waking it again costs as much as thousands of cheap items.
 * For one thread at a time.
 *
 * <p>The spin is earned by the items handled, and too little for one look is forfeit, so sparse traffic never spins.
 * Spins that fail are skipped ever more often, so little is lost when the other party needs this very thread.
 */
public final class Linger {
    private static final long NANOS_PER_ITEM = 200;
    private static final long MAX_NANOS = 100_000;
    private static final int MAX_FAILURES = 32;

    private final int nanosBetweenLooks;
    private long credit;
    private int skips;
    private int failures;

    private Linger(int nanosBetweenLooks) {
        this.nanosBetweenLooks = nanosBetweenLooks;
    }

    /** For a worker out of items. Their sender writes a line with each, and a look takes it away, so looks are sparse. */
    public static Linger forItems() {
        return new Linger(4_000);
    }

    /** For a source out of demand, which is seldom written. */
    static Linger forDemand() {
        return new Linger(100);
    }

    public void earn(long items) {
        credit = Math.min(MAX_NANOS, credit + items * NANOS_PER_ITEM);
    }

    /** Returns whether the condition came true in time. */
    public boolean until(BooleanSupplier condition) {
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
