package io.ringflow.stream.internal.map;

import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.jspecify.annotations.Nullable;

/**
 * The ranges that other workers can steal from, oldest first. Whoever finds an empty one at the front removes it, so finding work
 * takes constant time on average, however many workers there are.
 */
final class OpenRanges {
    private final Queue<ClaimedRange> ranges = new ConcurrentLinkedQueue<>();

    /** Publishes the range, and the inputs at its positions. It comes before the caller's next volatile read. */
    void add(ClaimedRange range) {
        var unused = oldest();
        ranges.add(range);
    }

    boolean isEmpty() {
        return oldest() == null;
    }

    /** Returns whether some item below this position is still waiting in a range. It looks only at the oldest. */
    boolean hasItemBelow(long position) {
        ClaimedRange first = oldest();
        return first != null && first.front() < position;
    }

    /** Returns part of the oldest range, or null if all are empty. */
    @Nullable
    ClaimedRange steal() {
        for (ClaimedRange victim; (victim = oldest()) != null; ) {
            ClaimedRange stolen = victim.steal();
            if (stolen != null) {
                return stolen;
            }
        }
        return null;
    }

    private @Nullable ClaimedRange oldest() {
        ClaimedRange first;
        while ((first = ranges.peek()) != null && first.size() == 0) {
            // Not poll, which would take the next range if another thread had removed this one.
            ranges.remove(first);
        }
        return first;
    }
}
