package io.ringflow.internal;

/** Pauses by the clock, since the length of one spin-wait hint varies a hundredfold between processors. */
public final class Spin {
    private Spin() {}

    /** Spins for at least this long, and returns how long it took. */
    public static long forNanos(long nanos) {
        long start = System.nanoTime();
        long elapsed;
        do {
            Thread.onSpinWait();
            elapsed = System.nanoTime() - start;
        } while (elapsed < nanos);
        return elapsed;
    }
}
