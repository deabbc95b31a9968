package io.ringflow.stress.stream;

import io.ringflow.stream.OrderedOptions;
import io.ringflow.stream.RingProcessors;
import java.util.concurrent.Executor;
import java.util.function.Function;
import org.reactivestreams.Publisher;

/** The keyed stages. Keys are given as a letter for each item, so in "aab" items 1 and 2 share theirs. */
final class ByKey {
    private ByKey() {}

    static Recipe<Publisher<Integer>> orderedCalls(String keys, OrderedOptions options) {
        return mapper -> RingProcessors.flatMapOrderedByKey(keyOf(keys), mapper, options);
    }

    static Recipe<Publisher<Integer>> unorderedCalls(String keys, OrderedOptions options) {
        return mapper -> RingProcessors.flatMapByKey(keyOf(keys), mapper, options);
    }

    static Function<Executor, Recipe<Integer>> orderedMap(String keys, OrderedOptions options) {
        return tasks -> mapper -> RingProcessors.mapOrderedByKey(keyOf(keys), mapper, tasks, options);
    }

    static Function<Executor, Recipe<Integer>> unorderedMap(String keys, OrderedOptions options) {
        return tasks -> mapper -> RingProcessors.mapByKey(keyOf(keys), mapper, tasks, options);
    }

    private static Function<Integer, Character> keyOf(String keys) {
        return item -> keys.charAt(item - 1);
    }
}
