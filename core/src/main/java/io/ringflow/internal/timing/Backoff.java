package io.ringflow.internal.timing;

/** Waits for another thread that is in mid-call: spins at first, then yields in case that thread needs the core. */
public final class Backoff {
    private static final int SPINS = 64;

    private Backoff() {}

    /** Pauses once. Pass 0 the first time, and after that what the last call returned. */
    @SuppressWarnings("ThreadPriorityCheck") // Correctness does not rest on the yield.
    public static int pause(int round) {
        if (round < SPINS) {
            Thread.onSpinWait();
            return round + 1;
        }
        Thread.yield();
        return round;
    }
}
