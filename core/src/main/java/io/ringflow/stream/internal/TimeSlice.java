package io.ringflow.stream.internal;

/**
 * One task's turn on a shared thread. Owned by that thread.
 *
 * <p>The clock costs as much as a cheap item, so it is read after every item only while items are slow. When they turn
 * slow all at once, the turn overruns by at most {@link #MAX_STRIDE} of them. Mapping and emitting are paced apart, so
 * that a quick one does not hide a slow one.
 */
final class TimeSlice {
    /** For a thread that came with a signal, and has no scheduler to hand its work to. Never written. */
    static final TimeSlice ENDLESS = new TimeSlice(false);

    static final long LENGTH_NANOS = 1_000_000;
    private static final long STRIDE_NANOS = 16_000;
    private static final int MAX_STRIDE = 16;

    private final boolean timed;
    private final long start;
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

    static TimeSlice begin() {
        return new TimeSlice(true);
    }

    /** Counts an item that was emitted, and returns whether the turn is over. */
    boolean emitted() {
        return timed && emitting.tick();
    }

    /** Counts an item that was mapped, and returns whether the turn is over. */
    boolean mapped() {
        return mapping.tick();
    }

    /** Returns how many items, from 1 to {@code max}, can be mapped in about this long at the recent pace. */
    int mappableWithin(long nanos, int max) {
        return mapping.itemsWithin(nanos, max);
    }

    /** Reads the clock after work that was not counted item by item. */
    void catchUp(int uncounted) {
        items += uncounted;
        readClock();
    }

    boolean isOver() {
        return over;
    }

    /** Returns roughly how many items were counted since the last call. */
    int takeItems() {
        int taken = items;
        items = 0;
        return taken;
    }

    private long readClock() {
        long now = System.nanoTime();
        over = now - start >= LENGTH_NANOS;
        return now;
    }

    private final class Pace {
        private long lastReading = start;
        private long nanosPerItem = LENGTH_NANOS;
        private int stride = 1;
        private int countdown = 1;

        boolean tick() {
            if (--countdown == 0) {
                endStride();
            }
            return over;
        }

        private void endStride() {
            long now = readClock();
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
