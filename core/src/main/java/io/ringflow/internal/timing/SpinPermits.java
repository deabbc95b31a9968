package io.ringflow.internal.timing;

/**
 * Limits how many streams spin at once. A stream that spins keeps two cores busy, so with more of them than pairs of
 * cores, the party that one waits for is probably waiting for a core itself.
 *
 * <p>Permits are numbered and never released: only the newest {@code PAIRS_OF_CORES} are valid. So a few busy streams
 * only read {@code newest}, while too many keep displacing each other. A race on the fields at worst lets one more
 * spin.
 */
final class SpinPermits {
    private static final int PAIRS_OF_CORES = Math.max(1, Runtime.getRuntime().availableProcessors() / 2);
    private static final long UNCONTENDED_NANOS = TimeSlice.LENGTH_NANOS;

    /** The last permit issued. It starts where permit 0, which a new {@link IdleSpin} has, has just expired. */
    private volatile int newest = PAIRS_OF_CORES;

    private volatile long newestAt;

    boolean isValid(int permit) {
        return Integer.compareUnsigned(newest - permit, PAIRS_OF_CORES) < 0;
    }

    /** Returns whether no permit was issued lately, which shows that streams are not competing for them. */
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
