package io.ringflow.internal.timing;

import java.util.function.BooleanSupplier;

/**
 * A brief spin before a thread goes idle, since waking it again costs as much as thousands of cheap items. For one
 * thread at a time.
 *
 * <p>Each item earns {@code credit}, which spinning spends. It is lost unless items average one a microsecond, so
 * neither a trickle nor separate bursts spin. Spins that fail are skipped ever more often, as the other party may need
 * this thread.
 */
public final class IdleSpin {
    private static final long CREDIT_NANOS_PER_ITEM = 200;
    private static final long MAX_CREDIT_NANOS = 100_000;
    private static final long DENSE_NANOS_PER_ITEM = 1_000;
    private static final long MAX_LAG_NANOS = 1_000_000;
    private static final int MAX_FAILURES = 32;

    /** Each poll takes a cache line from the producer, which writes it with every item. So polls are far apart. */
    private static final int ITEM_POLL_NANOS = 4_000;

    private static final SpinPermits EMITTERS = new SpinPermits();
    private static final SpinPermits REQUESTERS = new SpinPermits();
    private static final SpinPermits SOURCES = new SpinPermits();

    private final int pollNanos;
    private final SpinPermits permits;
    private int permit;
    private long credit;

    /** Nanoseconds by which the items are behind one per {@code DENSE_NANOS_PER_ITEM}. Only at 0 does it spin. */
    private long lag;

    /** A {@code nanoTime}, or 0 before the first update. */
    private long lagUpdatedAt;

    private int spinsToSkip;
    private int failures;

    private IdleSpin(int pollNanos, SpinPermits permits) {
        this.pollNanos = pollNanos;
        this.permits = permits;
    }

    /** For a worker out of items. */
    public static IdleSpin forItems() {
        return new IdleSpin(ITEM_POLL_NANOS, EMITTERS);
    }

    /** For a worker that requests, and has nothing more to ask for. */
    public static IdleSpin forRoom() {
        return new IdleSpin(ITEM_POLL_NANOS, REQUESTERS);
    }

    /** For a thread that waits for another process. It holds up no stream, so it shares its permits with none. */
    public static IdleSpin forProcess() {
        return new IdleSpin(ITEM_POLL_NANOS, new SpinPermits());
    }

    /** For a source out of demand. Demand is seldom written, so frequent polls cost its writer little. */
    static IdleSpin forDemand() {
        return new IdleSpin(100, SOURCES);
    }

    public void earn(long items) {
        credit = Math.min(MAX_CREDIT_NANOS, credit + items * CREDIT_NANOS_PER_ITEM);
        lag -= items * DENSE_NANOS_PER_ITEM;
    }

    /** Spins if that is worthwhile. Returns true only if it spun and the condition came true. */
    public boolean until(BooleanSupplier condition) {
        if (credit < pollNanos || !isDense()) {
            credit = 0;
            return false;
        }
        if (!hasPermit()) {
            return false;
        }
        if (spinsToSkip > 0) {
            spinsToSkip--;
            return false;
        }
        boolean met = spin(condition);
        failures = met ? 0 : Math.min(MAX_FAILURES, failures + 1);
        spinsToSkip = failures * failures / 16;
        return met;
    }

    private boolean isDense() {
        long now = System.nanoTime();
        long elapsed = lagUpdatedAt == 0 ? 0 : now - lagUpdatedAt;
        lag = Math.max(0, Math.min(MAX_LAG_NANOS, lag + elapsed));
        lagUpdatedAt = now;
        return lag == 0;
    }

    private boolean hasPermit() {
        if (permits.isValid(permit)) {
            return true;
        }
        // Others have displaced our permit. Take a new one, but spin now only if none of them did so lately.
        boolean uncontended = permits.isUncontended(lagUpdatedAt);
        permit = permits.acquire(lagUpdatedAt);
        return uncontended;
    }

    private boolean spin(BooleanSupplier condition) {
        while (credit >= pollNanos) {
            credit -= Spin.forNanos(pollNanos);
            if (condition.getAsBoolean()) {
                return true;
            }
        }
        return false;
    }
}
