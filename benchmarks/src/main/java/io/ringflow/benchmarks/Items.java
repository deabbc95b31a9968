package io.ringflow.benchmarks;

import java.util.stream.IntStream;
import reactor.core.publisher.Flux;

/** Input that is boxed in advance, so that what a benchmark allocates is the operator's own. */
final class Items {
    private Items() {}

    static Integer[] upTo(int count) {
        return IntStream.range(0, count).boxed().toArray(Integer[]::new);
    }

    static long checkCount(long count, int expected) {
        if (count != expected) {
            throw new IllegalStateException("Expected " + expected + " items in order, but counted " + count);
        }
        return count;
    }

    static Flux<Integer> unfused(Integer[] items) {
        return Flux.fromArray(items).hide();
    }
}
