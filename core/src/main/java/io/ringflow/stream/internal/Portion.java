package io.ringflow.stream.internal;

import io.ringflow.ring.internal.RingCore;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** How a buffer takes the next thing to emit from its ring. */
interface Portion<T, R> {
    /** Returns null if the ring has nothing ready. */
    @Nullable
    R take(RingCore<T> ring);

    record Single<T>() implements Portion<T, T> {
        @Override
        public @Nullable T take(RingCore<T> ring) {
            return ring.dequeue();
        }
    }

    record Burst<T>(int max) implements Portion<T, List<T>> {
        @Override
        public @Nullable List<T> take(RingCore<T> ring) {
            T item = ring.dequeue();
            if (item == null) {
                return null;
            }
            List<T> burst = new ArrayList<>(Math.min(max, ring.size() + 1));
            while (item != null) {
                burst.add(item);
                item = burst.size() < max ? ring.dequeue() : null;
            }
            return burst;
        }
    }
}
