package io.ringflow.internal.timing;

/**
 * Pauses by reading the clock. {@link Thread#onSpinWait} would not do: its length varies a hundredfold between
 * processors, and BlockHound counts it as blocking.
 */
final class Spin {
    private Spin() {}

    /** Spins for at least this long, and returns how long it took. */
    static long forNanos(long nanos) {
        long start = System.nanoTime();
        long elapsed;
        do {
            elapsed = System.nanoTime() - start;
        } while (elapsed < nanos);
        return elapsed;
    }
}
