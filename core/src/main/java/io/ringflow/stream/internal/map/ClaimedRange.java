package io.ringflow.stream.internal.map;

import io.ringflow.internal.Handles;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Positions that one worker has claimed and not yet started. The owner takes them from the front, one CAS each, and
 * any other thread may take from the back. A range is never refilled. It needs no padding, as its owner allocated it.
 */
final class ClaimedRange {
    /** Stands for no position. */
    static final long NONE = -1;

    private static final int MAX_LENGTH = 1024;
    private static final long ONE_OFF_THE_END = 1L << Integer.SIZE;
    private static final VarHandle BOUNDS = Handles.field(MethodHandles.lookup(), "bounds", long.class);

    private final long origin;

    /** The entries from the origin on, if there are keys. See {@link ItemSlots#peekEntry} for why they are copied. */
    private final @Nullable Entry @Nullable [] entries;

    /** Both ends in one word, as offsets from the origin: the front in the low half, and the end in the high. */
    private volatile long bounds;

    ClaimedRange(long origin, int size, @Nullable Entry @Nullable [] entries) {
        this(origin, entries, 0, size);
    }

    private ClaimedRange(long origin, @Nullable Entry @Nullable [] entries, int front, int end) {
        this.origin = origin;
        this.entries = entries;
        BOUNDS.setRelease(this, end * ONE_OFF_THE_END + front);
    }

    /** Returns the most that a worker may claim, so that half of a window has a range for each. */
    static int maxLength(int window, int workers) {
        return Math.max(1, Math.min(MAX_LENGTH, window / 2 / workers));
    }

    long front() {
        return origin + frontOf(bounds);
    }

    /** Returns the entry of a position that the caller has taken, in a map with keys. */
    Entry entryAt(long position) {
        return Objects.requireNonNull(Objects.requireNonNull(entries)[(int) (position - origin)]);
    }

    int size() {
        return sizeOf(bounds);
    }

    /** Takes the first position, or returns {@link #NONE}. */
    long takeFirst() {
        for (long word = bounds; sizeOf(word) > 0; word = bounds) {
            if (BOUNDS.compareAndSet(this, word, word + 1)) {
                return origin + frontOf(word);
            }
        }
        return NONE;
    }

    /** Takes the back half, rounded up, as a range of the caller's own, or returns null if this one is empty. */
    @Nullable
    ClaimedRange steal() {
        for (long word = bounds; sizeOf(word) > 0; word = bounds) {
            int count = (sizeOf(word) + 1) / 2;
            if (BOUNDS.compareAndSet(this, word, word - count * ONE_OFF_THE_END)) {
                return new ClaimedRange(origin, entries, endOf(word) - count, endOf(word));
            }
        }
        return null;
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
