package io.ringflow.stream.internal;

import io.ringflow.internal.PaddedLong;
import org.jspecify.annotations.Nullable;

/**
 * The positions that one worker has set aside and not yet started. The owner takes them from the front, one CAS each
 * on a cache line of its own, and any other thread may take from the back.
 *
 * <p>One word holds the low 32 bits of both ends. The word alone says what the run holds, so a CAS that succeeds is
 * right however long ago the word was read.
 */
final class Run {
    /** Stands for no position. */
    static final long NONE = -1;

    private final PaddedLong bounds = new PaddedLong();

    /** Within a window of any position that is unfinished, so it supplies the high bits for a thief. */
    private final PaddedLong claimed;

    /** Supplies the high bits for the owner, who alone uses it. */
    private long origin;

    /** Positions that were taken from another's run. */
    record Range(long from, long end) {}

    Run(PaddedLong claimed) {
        this.claimed = claimed;
    }

    /** Fills an empty run, for its owner. Publishes the inputs at these positions to thieves. */
    void set(long from, long end) {
        origin = from;
        bounds.setVolatile(pack((int) from, (int) end));
    }

    int size() {
        return sizeOf(bounds.getVolatile());
    }

    /** Takes the first position, for the owner, or returns {@link #NONE}. */
    long takeFirst() {
        while (true) {
            long word = bounds.getVolatile();
            if (sizeOf(word) == 0) {
                return NONE;
            }
            if (bounds.compareAndSet(word, pack(frontOf(word) + 1, endOf(word)))) {
                return widen(frontOf(word), origin);
            }
        }
    }

    /** Takes the back half, rounded up, or returns null if the run is empty. */
    @Nullable
    Range steal() {
        while (true) {
            long word = bounds.getVolatile();
            int count = (sizeOf(word) + 1) / 2;
            if (count == 0) {
                return null;
            }
            if (bounds.compareAndSet(word, pack(frontOf(word), endOf(word) - count))) {
                long end = widen(endOf(word), claimed.getVolatile());
                return new Range(end - count, end);
            }
        }
    }

    private static long widen(int low, long near) {
        return near + (low - (int) near);
    }

    private static long pack(int front, int end) {
        return (long) end << Integer.SIZE | Integer.toUnsignedLong(front);
    }

    private static int frontOf(long word) {
        return (int) word;
    }

    private static int endOf(long word) {
        return (int) (word >>> Integer.SIZE);
    }

    private static int sizeOf(long word) {
        return endOf(word) - frontOf(word);
    }
}
