package io.ringflow.stress.stream;

import io.ringflow.stream.RingProcessor;
import java.util.function.Function;

/** Makes the stage under test around a fixture's mapper, which returns an {@code R}. */
@FunctionalInterface
interface Recipe<R> {
    RingProcessor<Integer, Integer> around(Function<Integer, R> mapper);
}
