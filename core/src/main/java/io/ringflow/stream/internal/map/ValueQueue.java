package io.ringflow.stream.internal.map;

import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The values that one stream has sent ahead. It has one producer and one consumer, and demand keeps it from filling. */
final class ValueQueue {
    /** A power of two. */
    static final int CAPACITY = 32;

    /** Made for the first value, and published with it. */
    private @Nullable Object @Nullable [] values;

    private volatile int added;

    /** Owned by the consumer. */
    private int taken;

    /** Also comes before the caller's next volatile read. */
    void add(Object value) {
        if (values == null) {
            values = new Object[CAPACITY];
        }
        int count = added;
        values[count & (CAPACITY - 1)] = value;
        added = count + 1;
    }

    boolean isEmpty() {
        return taken == added;
    }

    Object take() {
        @Nullable Object[] array = Objects.requireNonNull(values);
        int index = taken++ & (CAPACITY - 1);
        Object value = Objects.requireNonNull(array[index]);
        array[index] = null;
        return value;
    }
}
