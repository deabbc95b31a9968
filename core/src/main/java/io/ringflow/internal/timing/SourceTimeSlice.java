package io.ringflow.internal.timing;

import java.util.function.BooleanSupplier;

/** Limits how long a busy source keeps its thread by being asked for more on it. Owned by that thread. */
public final class SourceTimeSlice {
    /** Restarting the source takes two wake-ups, so this is a few time slices. */
    private static final long LENGTH_NANOS = 4 * TimeSlice.LENGTH_NANOS;

    /** A source that takes this long for an item is waiting for something, and not keeping its thread from others. */
    private static final long SPARSE_ITEM_NANOS = 100_000;

    private final IdleSpin idleSpin = IdleSpin.forDemand();
    private long start;
    private long sentAtStart;

    /** Starts a slice. Here and in {@link #isOver}, {@code sent} counts all the items that the source has sent. */
    public void begin(long sent) {
        start = System.nanoTime();
        sentAtStart = sent;
    }

    /** Returns whether the source should hand its thread back. If its items are sparse, a new slice starts instead. */
    public boolean isOver(long sent) {
        long elapsed = System.nanoTime() - start;
        if (elapsed / SPARSE_ITEM_NANOS > sent - sentAtStart) {
            begin(sent);
            return false;
        }
        return elapsed >= LENGTH_NANOS;
    }

    /** Spins briefly for a source that has sent this many items and run out of demand. */
    public void spinForDemand(int items, BooleanSupplier demand) {
        idleSpin.earn(items);
        idleSpin.until(demand);
    }
}
