package io.ringflow.stream.internal;

/**
 * One task's turn on a shared thread. Owned by that thread.
 *
 * <p>The clock costs as much as a cheap item, so it is read after every item only while items are slow. When they turn
 * slow all at once, the turn overruns by at most {@link #MAX_STRIDE} of them.
 */
final class TimeSlice {
    /** For a thread that came with a signal, and has no scheduler to hand its work to. Never written. */
    static final TimeSlice ENDLESS = new TimeSlice(false);

    static final long LENGTH_NANOS = 1_000_000;
    private static final long STRIDE_NANOS = 8_000;
    private static final int MAX_STRIDE = 16;

    private final boolean timed;
    private final long start;
    private long lastReading;
    private long nanosPerItem = LENGTH_NANOS;
    private int stride = 1;
    private int countdown = 1;
    private int items;
    private boolean over;

    private TimeSlice(boolean timed) {
        this.timed = timed;
        start = lastReading = timed ? System.nanoTime() : 0;
    }

    static TimeSlice begin() {
        return new TimeSlice(true);
    }

    /** Counts one item, and returns whether the turn is over. */
    boolean tick() {
        if (timed && --countdown == 0) {
            endStride();
        }
        return over;
    }

    private void endStride() {
        long before = lastReading;
        nanosPerItem = Math.max(1, (readClock() - before) / stride);
        items += stride;
        countdown = stride = itemsWithin(STRIDE_NANOS, Math.min(2 * stride, MAX_STRIDE));
    }

    /** Reads the clock after work that was not counted item by item. */
    void catchUp(int uncounted) {
        items += uncounted;
        readClock();
    }

    private long readClock() {
        lastReading = System.nanoTime();
        over = lastReading - start >= LENGTH_NANOS;
        return lastReading;
    }

    boolean isOver() {
        return over;
    }

    /** Returns how many items, from 1 to {@code max}, take about this long at the recent pace. */
    int itemsWithin(long nanos, int max) {
        return (int) Math.max(1, Math.min(max, nanos / nanosPerItem));
    }

    /** Returns roughly how many items were counted since the last call. */
    int takeItems() {
        int taken = items;
        items = 0;
        return taken;
    }
}
