package io.ringflow.benchmarks;

import io.ringflow.reactor.RingFlux;
import io.ringflow.stream.OrderedOptions;
import java.util.Arrays;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Param;
import reactor.core.publisher.Flux;
import reactor.core.scheduler.Schedulers;

/**
 * {@code flatMapManyOrdered} at concurrency 16, over streams of 4 and of 1,000 values that are assembled in advance.
 * Reactor polls a fuseable one with no queue. Scores are for one value.
 */
public class InnerStreamsBenchmark extends Defaults {
    private static final int VALUES = 100_000;
    private static final int CONCURRENCY = 16;
    private static final int SHORT = 4;
    private static final int LONG = 1_000;

    private final Integer[] values = Items.upTo(VALUES);
    private final Streams shortUnfused = streams(SHORT, Flux::hide);
    private final Streams longUnfused = streams(LONG, Flux::hide);
    private final Streams shortFuseable = streams(SHORT, stream -> stream);
    private final Streams longFuseable = streams(LONG, stream -> stream);
    private final Streams shortOnThreads = streams(SHORT, stream -> stream.subscribeOn(Schedulers.parallel()));
    private final Streams longOnThreads = streams(LONG, stream -> stream.subscribeOn(Schedulers.parallel()));

    @Param({"ringflow", "flatMapSequential"})
    public String way;

    private record Streams(Flux<Integer> source, List<Flux<Integer>> inners) {}

    private Streams streams(int length, UnaryOperator<Flux<Integer>> dressing) {
        return new Streams(
                Items.unfused(Items.upTo(VALUES / length)),
                IntStream.range(0, VALUES / length)
                        .mapToObj(index -> Arrays.copyOfRange(values, index * length, (index + 1) * length))
                        .map(part -> dressing.apply(Flux.fromArray(part)))
                        .toList());
    }

    @Benchmark
    @OperationsPerInvocation(VALUES)
    public long shortUnfused() {
        return run(shortUnfused);
    }

    @Benchmark
    @OperationsPerInvocation(VALUES)
    public long longUnfused() {
        return run(longUnfused);
    }

    @Benchmark
    @OperationsPerInvocation(VALUES)
    public long shortFuseable() {
        return run(shortFuseable);
    }

    @Benchmark
    @OperationsPerInvocation(VALUES)
    public long longFuseable() {
        return run(longFuseable);
    }

    @Benchmark
    @OperationsPerInvocation(VALUES)
    public long shortOnThreads() {
        return run(shortOnThreads);
    }

    @Benchmark
    @OperationsPerInvocation(VALUES)
    public long longOnThreads() {
        return run(longOnThreads);
    }

    private long run(Streams streams) {
        Flux<Integer> output = way.equals("ringflow")
                ? streams.source()
                        .transform(RingFlux.flatMapManyOrdered(
                                streams.inners()::get, OrderedOptions.concurrency(CONCURRENCY)))
                : streams.source().flatMapSequential(streams.inners()::get, CONCURRENCY);
        return Receiver.inOrder(output, VALUES);
    }
}
