package io.ringflow.ring;

import java.util.stream.Stream;

/** A mode for each side of a ring. */
record Modes(Sync producers, Sync consumers) {
    static Stream<Modes> all() {
        return Stream.of(Sync.values())
                .flatMap(producers -> Stream.of(Sync.values()).map(consumers -> new Modes(producers, consumers)));
    }

    /** Starts just short of 2^63, so that every test also crosses the end of the slots and the sign of the positions. */
    Ring.Builder builder(int capacity) {
        return Ring.builder(capacity).producers(producers).consumers(consumers).startingAt(Long.MAX_VALUE - 2);
    }

    <E> Ring<E> ring(int capacity) {
        return builder(capacity).build();
    }

    <E> Ring<E> ring(int capacity, Watermarks marks) {
        return builder(capacity).watermarks(marks).build();
    }
}
