package io.ringflow.stream.internal.buffer;

import io.ringflow.internal.Arguments;
import io.ringflow.internal.PaddedCount;
import java.util.Objects;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;

/**
 * The weight of each item in a {@link Backlog}, whose slots publish them. They are kept, since an item such as a buffer
 * may weigh something else by the time it leaves.
 */
final class Weights<T> {
    private static final int PAGE_LENGTH = 64;

    /** The total that has arrived. Written by the source's thread. */
    final PaddedCount added = new PaddedCount();

    /** The total that has left. Written under the guard. */
    final PaddedCount taken = new PaddedCount();

    private final ToIntFunction<? super T> weigher;
    private final int least;

    /** Owned by the source's thread. */
    private Page newest = new Page();

    /** Owned by the guard. */
    private Page oldest = newest;

    /** A lighter item counts as {@code least}. */
    Weights(ToIntFunction<? super T> weigher, int least) {
        this.weigher = weigher;
        this.least = least;
    }

    int weigh(T item, long position) {
        return Math.max(least, Arguments.weight(weigher.applyAsInt(item), position));
    }

    void note(long position, int weight) {
        newest.weights[index(position)] = weight;
        if (index(position) == PAGE_LENGTH - 1) {
            Page next = new Page();
            newest.next = next;
            newest = next;
        }
    }

    /** Returns the weight of the first item that is held, which is at this position. */
    int first(long position) {
        return oldest.weights[index(position)];
    }

    void removeFirst(long position) {
        taken.addByOwner(first(position));
        if (index(position) == PAGE_LENGTH - 1) {
            Page done = oldest;
            oldest = Objects.requireNonNull(done.next);
            // Or a dead page in the old generation would keep all the later ones alive.
            done.next = null;
        }
    }

    long held() {
        return added.get() - taken.get();
    }

    private static int index(long position) {
        return (int) position & (PAGE_LENGTH - 1);
    }

    private static final class Page {
        private final int[] weights = new int[PAGE_LENGTH];
        private @Nullable Page next;
    }
}
