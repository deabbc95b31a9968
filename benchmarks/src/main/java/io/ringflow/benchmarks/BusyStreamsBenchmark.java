package io.ringflow.benchmarks;

import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;
import org.reactivestreams.Publisher;
import reactor.core.scheduler.Schedulers;

/** A hundred streams at once on {@code Schedulers.parallel()}, each with all the input that it can take. */
@Warmup(iterations = 4, time = 1)
public class BusyStreamsBenchmark extends Defaults {
    private static final int STREAMS = 100;
    private static final int MANY = 10_000;
    private static final int FEWER = 1_000;

    private final Integer[] many = Items.upTo(MANY);
    private final Integer[] fewer = Items.upTo(FEWER);

    /** With more streams than cores, {@code map} on one worker for each stream fills every core too. */
    @State(Scope.Benchmark)
    public static class Mapping {
        @Param({"ringflow", "mapOnWorker", "batches", "parallelOrdered", "flatMapSequential"})
        public String way;

        Publisher<Integer> apply(Integer[] items, UnaryOperator<Integer> work) {
            return way.equals("mapOnWorker")
                    ? Items.unfused(items).map(work).subscribeOn(Schedulers.parallel())
                    : OrderedMap.apply(way, Items.unfused(items), work);
        }
    }

    @State(Scope.Benchmark)
    public static class HandingOff {
        @Param({"ringflow", "reactor"})
        public String way;
    }

    @Benchmark
    @OperationsPerInvocation(STREAMS * MANY)
    public long work170ns(Mapping mapping) {
        return run(() -> mapping.apply(many, Work.NANOS_170), MANY);
    }

    @Benchmark
    @OperationsPerInvocation(STREAMS * FEWER)
    public long work2us(Mapping mapping) {
        return run(() -> mapping.apply(fewer, Work.MICROS_2), FEWER);
    }

    @Benchmark
    @OperationsPerInvocation(STREAMS * MANY)
    public long publishOn(HandingOff handOff) {
        return run(() -> HandOff.apply(handOff.way, Items.unfused(many).subscribeOn(Schedulers.parallel())), MANY);
    }

    private static long run(Supplier<Publisher<Integer>> stream, int items) {
        return Stream.generate(() -> new Receiver(stream.get(), true)).limit(STREAMS).toList().stream()
                .mapToLong(receiver -> receiver.await(items))
                .sum();
    }
}
