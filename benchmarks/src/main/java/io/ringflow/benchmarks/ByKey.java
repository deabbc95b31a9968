package io.ringflow.benchmarks;

import io.ringflow.reactor.RingFlux;
import io.ringflow.stream.OrderedOptions;
import java.util.Random;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** Seeded keys for the items from 0, and the ways that Reactor has to run each key's items one at a time. */
final class ByKey {
    static final int CONCURRENCY = 16;

    private ByKey() {}

    static Function<Integer, Integer> evenKeys(int items, int keys) {
        Integer[] boxed = Items.upTo(keys);
        Integer[] drawn =
                new Random(1).ints(items, 0, keys).mapToObj(key -> boxed[key]).toArray(Integer[]::new);
        return item -> drawn[item];
    }

    /** Zipf's law: the n-th key is n times rarer than the first. */
    static Function<Integer, Integer> skewedKeys(int items, int keys) {
        Integer[] urn = IntStream.range(0, keys)
                .flatMap(key -> IntStream.range(0, 100 * keys / (key + 1)).map(copy -> key))
                .boxed()
                .toArray(Integer[]::new);
        return evenKeys(items, urn.length).andThen(ball -> urn[ball]);
    }

    static Flux<Integer> call(
            String way, Flux<Integer> source, Function<Integer, Integer> keyOf, Function<Integer, Mono<Integer>> call) {
        OrderedOptions options = OrderedOptions.concurrency(CONCURRENCY);
        return switch (way) {
            case "ordered" -> source.transform(RingFlux.flatMapOrderedByKey(keyOf, call, options));
            case "unordered" -> source.transform(RingFlux.flatMapByKey(keyOf, call, options));
            case "lanes" ->
                source.groupBy(item -> keyOf.apply(item) % CONCURRENCY).flatMap(lane -> lane.concatMap(call));
            case "flatMap" -> source.flatMap(call, CONCURRENCY);
            default -> throw new IllegalArgumentException("No way to call by key is called " + way);
        };
    }

    /** On a worker for each core. The lanes hold as many items as our window does. */
    static Flux<Integer> map(
            String way, Flux<Integer> source, Function<Integer, Integer> keyOf, UnaryOperator<Integer> work) {
        OrderedOptions options = OrderedOptions.concurrency(OrderedMap.CORES);
        return switch (way) {
            case "ordered" -> source.transform(RingFlux.mapOrderedByKey(keyOf, work, Schedulers.parallel(), options));
            case "unordered" -> source.transform(RingFlux.mapByKey(keyOf, work, Schedulers.parallel(), options));
            case "lanes" ->
                source.groupBy(item -> keyOf.apply(item) % OrderedMap.CORES, options.window())
                        .flatMap(lane -> lane.publishOn(Schedulers.parallel()).map(work));
            default -> throw new IllegalArgumentException("No way to map by key is called " + way);
        };
    }
}
