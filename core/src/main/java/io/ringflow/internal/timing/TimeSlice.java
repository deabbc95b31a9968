package io.ringflow.internal.timing;

/**
 * One task's turn on a shared thread. Owned by that thread.
 *
 * <p>The clock costs as much as a cheap item, so it is read after every item only while items are slow. When they turn
 * slow all at once, the turn overruns by at most {@link #MAX_STRIDE} of them. Mapping and emitting are paced apart, so
 * that a quick one does not hide a slow one.
 */
public final class TimeSlice {
    /** For a thread that came with a signal, and has no scheduler to hand its work to. Never written. */
    public static final TimeSlice ENDLESS = new TimeSlice(false);

    static final long LENGTH_NANOS = 1_000_000;

    /** Long enough to hide the cache misses of a claim, short enough to keep results flowing in order. */
    private static final long RANGE_NANOS = 250_000;

    private static final long WAKE_UP_NANOS = 20_000;
    private static final long STRIDE_NANOS = 16_000;
    private static final int MAX_STRIDE = 16;

    private final boolean timed;
    final long start;
    private final Pace emitting;
    private final Pace mapping;
    private int items;
    private boolean over;

    private TimeSlice(boolean timed) {
        this.timed = timed;
        start = timed ? System.nanoTime() : 0;
        emitting = new Pace();
        mapping = new Pace();
    }

    public static TimeSlice begin() {
        return new TimeSlice(true);
    }

    /** Counts an item that was emitted, and returns whether the turn is over. */
    public boolean countEmissionAndIsOver() {
        return timed && emitting.tick();
    }

    /** Counts an item that was mapped, and returns whether the turn is over, as it is after an interrupt. */
    public boolean countJobAndIsOver() {
        return mapping.tick() || Thread.currentThread().isInterrupted();
    }

    /** Ends the turn early. Not for {@link #ENDLESS}. */
    public void end() {
        over = true;
    }

    /** Returns how many items, from 1 to {@code max}, a worker should claim at the recent pace. */
    public int rangeLength(int max) {
        return mapping.itemsWithin(RANGE_NANOS, max);
    }

    /** Returns whether items have lately been mapped in less time than it takes to wake another worker. */
    public boolean isMappingQuick() {
        return mapping.nanosPerItem < WAKE_UP_NANOS;
    }

    /** Returns whether it has had quick jobs, and has overrun by a whole turn all the same. */
    boolean wasHeldUp() {
        return mapping.wasQuick && System.nanoTime() - start > 2 * LENGTH_NANOS;
    }

    /** Counts the further items that went out in one list, as they too earn an idle spin. */
    public void countAlso(int further) {
        if (timed) {
            items += further;
        }
    }

    /** Reads the clock after work that was not counted item by item. */
    public void catchUp(int uncounted) {
        items += uncounted;
        readClock();
    }

    public boolean isOver() {
        return over;
    }

    /** Returns roughly how many items were counted since the last call. */
    public int takeItems() {
        int taken = items;
        items = 0;
        return taken;
    }

    private long readClock() {
        long now = System.nanoTime();
        over |= now - start >= LENGTH_NANOS;
        return now;
    }

    private final class Pace {
        private long lastReading = start;
        private long nanosPerItem = LENGTH_NANOS;
        private int stride = 1;
        private int countdown = 1;
        private boolean wasQuick;

        boolean tick() {
            if (--countdown == 0) {
                endStride();
            }
            return over;
        }

        private void endStride() {
            long now = readClock();
            wasQuick |= stride > 1;
            nanosPerItem = Math.max(1, (now - lastReading) / stride);
            lastReading = now;
            items += stride;
            stride = itemsWithin(STRIDE_NANOS, Math.min(2 * stride, MAX_STRIDE));
            countdown = stride;
        }

        int itemsWithin(long nanos, int max) {
            return (int) Math.max(1, Math.min(max, nanos / nanosPerItem));
        }
    }
}
