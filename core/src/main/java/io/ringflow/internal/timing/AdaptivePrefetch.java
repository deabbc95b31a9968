package io.ringflow.internal.timing;

/**
 * How many items a paced {@code mapOrdered} may hold beyond its permits, so that cheap items can be claimed in ranges: as many as
 * both arrived and left within the last two milliseconds. Slow items thus earn none, and nor does a backlog that
 * leaves all at once.
 */
public final class AdaptivePrefetch {
    private static final long PERIOD_NANOS = 2_000_000;

    // Owned by the thread that is requesting.
    private long periodStart = System.nanoTime();
    private long arrivedBefore;
    private long lastPeriod;

    private volatile long items;

    /** Any thread may ask. */
    public long items() {
        return items;
    }

    /** Takes the stage's totals. For one thread at a time. */
    public void update(long arrived, long emitted) {
        long now = System.nanoTime();
        long passed = Math.max(0, emitted - arrivedBefore);
        long elapsed = now - periodStart;
        if (elapsed >= PERIOD_NANOS) {
            lastPeriod = (long) ((double) passed * PERIOD_NANOS / elapsed);
            periodStart = now;
            arrivedBefore = arrived;
            passed = 0;
        }
        long next = Math.max(lastPeriod, passed);
        if (next != items) {
            items = next;
        }
    }
}
