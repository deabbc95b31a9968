package io.ringflow.stream.internal.buffer;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** How a buffer takes the next thing to emit from its backlog. */
public sealed interface Portion<T, R> {
    /** Returns null if the backlog has nothing ready. */
    @Nullable
    R take(Backlog<T> backlog);

    record Single<T>() implements Portion<T, T> {
        @Override
        public @Nullable T take(Backlog<T> backlog) {
            return backlog.poll();
        }
    }

    record Burst<T>(int max) implements Portion<T, List<T>> {
        @Override
        public @Nullable List<T> take(Backlog<T> backlog) {
            T item = backlog.poll();
            if (item == null) {
                return null;
            }
            List<T> burst = new ArrayList<>(Math.min(max, backlog.size() + 1));
            while (item != null) {
                burst.add(item);
                item = burst.size() < max ? backlog.poll() : null;
            }
            return burst;
        }
    }
}
