package io.ringflow.benchmarks;

import java.time.Duration;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.IntUnaryOperator;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.test.scheduler.VirtualTimeScheduler;

/** How long 10,000 calls take. Virtual time makes the result exact, so it needs no JMH. */
public final class VirtualTime {
    private static final int CALLS = 10_000;
    private static final int KEYS = 300;

    private VirtualTime() {}

    /** Calls take 5 ms, and one in a hundred 200 ms. */
    public static long slowTailMillis(String way, boolean oneAtATime) {
        return millis(call -> call % 100 == 0 ? 200 : 5, !way.equals("flatMap"), (source, call) -> {
            Flux<Integer> results = FlatMapOrderedBenchmark.apply(way, source, call);
            return oneAtATime ? results.concatMap(Mono::just, 0) : results;
        });
    }

    /** Calls take 1 to 100 ms, and have 300 keys. */
    public static long keyedMillis(String way, boolean skewed) {
        int[] lengths = new Random(2).ints(CALLS, 1, 101).toArray();
        Function<Integer, Integer> keyOf = skewed ? ByKey.skewedKeys(CALLS, KEYS) : ByKey.evenKeys(CALLS, KEYS);
        return millis(
                call -> lengths[call], way.equals("ordered"), (source, call) -> ByKey.call(way, source, keyOf, call));
    }

    private static long millis(
            IntUnaryOperator lengthOf,
            boolean ordered,
            BiFunction<Flux<Integer>, Function<Integer, Mono<Integer>>, Flux<Integer>> operator) {
        VirtualTimeScheduler time = VirtualTimeScheduler.create();
        AtomicLong end = new AtomicLong();
        Flux<Integer> results = operator.apply(
                Flux.range(0, CALLS),
                call -> Mono.just(call).delayElement(Duration.ofMillis(lengthOf.applyAsInt(call)), time));
        Receiver receiver = new Receiver(results.doOnComplete(() -> end.set(time.now(TimeUnit.MILLISECONDS))), ordered);
        time.advanceTimeBy(Duration.ofHours(1));
        receiver.await(CALLS);
        return end.get();
    }
}
