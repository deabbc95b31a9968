package io.ringflow.stream.internal.ordered;

import io.ringflow.internal.Handles;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/**
 * Positions that one worker has set aside and not yet started. The owner takes them from the front, one CAS each, and
 * any other thread may take from the back. A run is never refilled, and its owner made it, so it needs no padding.
 */
final class Run {
    /** Stands for no position. */
    static final long NONE = -1;

    private static final long ONE_OFF_THE_END = 1L << Integer.SIZE;
    private static final VarHandle BOUNDS = Handles.field(MethodHandles.lookup(), "bounds", long.class);

    private final long origin;

    /** Both ends in one word, as offsets from the origin: the front in the low half, and the end in the high. */
    private volatile long bounds;

    Run(long origin, int size) {
        this.origin = origin;
        BOUNDS.setRelease(this, size * ONE_OFF_THE_END);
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

    /** Takes the back half, rounded up, as a run of the caller's own, or returns null if this one is empty. */
    @Nullable
    Run steal() {
        for (long word = bounds; sizeOf(word) > 0; word = bounds) {
            int count = (sizeOf(word) + 1) / 2;
            if (BOUNDS.compareAndSet(this, word, word - count * ONE_OFF_THE_END)) {
                return new Run(origin + endOf(word) - count, count);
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
