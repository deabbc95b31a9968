package io.ringflow.stream.internal.buffer;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** How a buffer takes the next thing to emit from its backlog. */
sealed interface Portion<T, R> {
    /** Returns null if the backlog has nothing ready. */
    @Nullable
    R take(Backlog<T> backlog);

    /** Returns how many items it is made of. */
    default int size(R taken) {
        return 1;
    }

    record Single<T>() implements Portion<T, T> {
        @Override
        public @Nullable T take(Backlog<T> backlog) {
            return backlog.poll();
        }
    }

    record Burst<T>(int maxCount, long maxWeight) implements Portion<T, List<T>> {
        @Override
        public @Nullable List<T> take(Backlog<T> backlog) {
            return backlog.pollList(maxCount, maxWeight);
        }

        @Override
        public int size(List<T> taken) {
            return taken.size();
        }
    }
}
