package io.ringflow.ring;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** Fills and empties rings for tests. */
final class Rings {
    private Rings() {}

    /** Returns {@code count} consecutive numbers. */
    static Integer[] numbers(int first, int count) {
        return IntStream.range(first, first + count).boxed().toArray(Integer[]::new);
    }

    /** Enqueues the numbers from 0, one at a time, all of which must fit. */
    static void fill(Ring<? super Integer> ring, int count) {
        for (Integer item : numbers(0, count)) {
            assertThat(ring.enqueue(item).accepted())
                    .as("room for item %d", item)
                    .isTrue();
        }
    }

    static <E> List<E> drain(Ring<E> ring) {
        List<E> items = new ArrayList<>();
        for (E item; (item = ring.dequeue()) != null; ) {
            items.add(item);
        }
        return items;
    }

    /** Shows that an empty ring has lost no slot: it takes its capacity, twice over, and no more. */
    static void assertEmptyAndSound(Ring<? super Integer> ring) {
        for (int lap = 0; lap < 2; lap++) {
            assertThat(ring.isEmpty()).isTrue();
            fill(ring, ring.capacity());
            assertThat(ring.enqueue(-1)).isEqualTo(EnqueueResult.FULL);
            assertThat(drain(ring)).isEqualTo(List.of(numbers(0, ring.capacity())));
        }
    }
}
