package io.ringflow.internal.timing;

import java.util.function.BooleanSupplier;

/** How long a busy source is kept going on its own thread, which owns this. */
public final class SourceTimeSlice {
    /** Restarting the source takes two wake-ups, so this is a few time slices. */
    private static final long LENGTH_NANOS = 4 * TimeSlice.LENGTH_NANOS;

    /** A source that takes this long for an item is waiting for something, and not keeping its thread from others. */
    private static final long SPARSE_ITEM_NANOS = 100_000;

    private final IdleSpin idleSpin = IdleSpin.forDemand();
    private long start;
    private long sentAtStart;

    /** Takes the number of items that the source has sent in all, as {@link #isOver} does. */
    public void begin(long sent) {
        start = System.nanoTime();
        sentAtStart = sent;
    }

    /** Returns whether the source should hand its thread back. For a sparse one the streak begins afresh instead. */
    public boolean isOver(long sent) {
        long elapsed = System.nanoTime() - start;
        if (elapsed / SPARSE_ITEM_NANOS > sent - sentAtStart) {
            begin(sent);
            return false;
        }
        return elapsed >= LENGTH_NANOS;
    }

    /** Spins briefly for a source that has sent this many items and run out of demand. */
    public void linger(int items, BooleanSupplier demand) {
        idleSpin.earn(items);
        idleSpin.until(demand);
    }
}
