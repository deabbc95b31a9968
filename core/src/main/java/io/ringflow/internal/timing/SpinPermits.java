package io.ringflow.internal.timing;

/**
 * Tells whether the process has cores to spare for a spin. A stream that spins keeps two busy, so with more such streams
 * than pairs of cores, the party that one waits for is probably waiting for a core itself.
 *
 * <p>A newcomer draws the next ticket, which is good until as many more are drawn as there are pairs. So a few busy
 * streams only read the count, while a crowd keep displacing each other. Threads may race on the fields, which at worst
 * lets one too many spin for a while.
 */
final class SpinPermits {
    private static final int PAIRS_OF_CORES = Math.max(1, Runtime.getRuntime().availableProcessors() / 2);
    private static final long UNCONTENDED_NANOS = TimeSlice.LENGTH_NANOS;

    /** It starts where the ticket 0 has just expired. */
    private volatile int newest = PAIRS_OF_CORES;

    private volatile long newestAt;

    boolean isValid(int permit) {
        return Integer.compareUnsigned(newest - permit, PAIRS_OF_CORES) < 0;
    }

    /** Returns whether nobody has drawn lately, so that a newcomer is no part of a crowd. */
    boolean isUncontended(long now) {
        return Math.abs(now - newestAt) > UNCONTENDED_NANOS;
    }

    int acquire(long now) {
        int permit = newest + 1;
        newest = permit;
        newestAt = now;
        return permit;
    }
}
