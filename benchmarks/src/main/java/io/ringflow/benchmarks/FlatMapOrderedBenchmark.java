package io.ringflow.benchmarks;

import io.ringflow.reactor.RingFlux;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Param;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Monos that complete at once, at concurrency 16. */
public class FlatMapOrderedBenchmark extends Defaults {
    private static final int ITEMS = 100_000;
    private static final int CONCURRENCY = 16;

    private final Integer[] items = Items.upTo(ITEMS);
    private final List<Mono<Integer>> monos =
            Arrays.stream(items).map(item -> Mono.just(item).hide()).toList();

    @Param({"ringflow", "flatMapSequential", "flatMap", "concatMap"})
    public String way;

    static Flux<Integer> apply(String way, Flux<Integer> source, Function<Integer, Mono<Integer>> call) {
        return switch (way) {
            case "ringflow" -> source.transform(RingFlux.flatMapOrdered(call, CONCURRENCY));
            case "flatMapSequential" -> source.flatMapSequential(call, CONCURRENCY);
            case "flatMap" -> source.flatMap(call, CONCURRENCY);
            case "concatMap" -> source.concatMap(call);
            default -> throw new IllegalArgumentException("No way to call is called " + way);
        };
    }

    /** As from a cache. All but {@code flatMapSequential} take the value without subscribing. */
    @Benchmark
    @OperationsPerInvocation(ITEMS)
    public long just() {
        return Receiver.inOrder(apply(way, Items.unfused(items), Mono::just), ITEMS);
    }

    /** These are unfused, and assembled in advance. */
    @Benchmark
    @OperationsPerInvocation(ITEMS)
    public long immediateMonos() {
        return Receiver.inOrder(apply(way, Items.unfused(items), monos::get), ITEMS);
    }
}
