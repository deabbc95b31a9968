package io.ringflow.internal.timing;

import java.util.function.BooleanSupplier;

/** How long a busy source is kept going on its own thread, which owns this. */
public final class Streak {
    /** Restarting the source takes two wake-ups, so this is a few time slices. */
    private static final long LENGTH_NANOS = 4 * TimeSlice.LENGTH_NANOS;

    private final Linger linger = Linger.forDemand();
    private long start;

    public void begin() {
        start = System.nanoTime();
    }

    public boolean isOver() {
        return System.nanoTime() - start >= LENGTH_NANOS;
    }

    /** Spins briefly for a source that has sent this many items and run out of demand. */
    public void linger(int items, BooleanSupplier demand) {
        linger.earn(items);
        linger.until(demand);
    }
}
