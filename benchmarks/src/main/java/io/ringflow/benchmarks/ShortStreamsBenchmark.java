package io.ringflow.benchmarks;

import io.ringflow.reactor.RingFlux;
import io.ringflow.ring.Watermarks;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Warmup;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** Streams of 10 items, 64 at a time, each assembled afresh as for a request to a server. Scores are for one stream. */
@Warmup(iterations = 4, time = 1)
public class ShortStreamsBenchmark extends Defaults {
    private static final int STREAMS = 64;
    private static final int CONCURRENCY = 16;

    private final Integer[] items = Items.upTo(10);

    @Param({"ringflow", "reactor"})
    public String way;

    @Benchmark
    @OperationsPerInvocation(STREAMS)
    public long mapOrdered() {
        String name = isOurs() ? "ringflow" : "flatMapSequential";
        return run(source -> Flux.from(OrderedMap.apply(name, source, Work.NANOS_170)));
    }

    /** The JVM's third second, in which the compiler is still at work. */
    @Benchmark
    @Warmup(iterations = 2, time = 1)
    @Measurement(iterations = 1, time = 1)
    @OperationsPerInvocation(STREAMS)
    public long mapOrderedCold() {
        return mapOrdered();
    }

    @Benchmark
    @OperationsPerInvocation(STREAMS)
    public long callsAtOnce() {
        return call(Mono::just);
    }

    @Benchmark
    @OperationsPerInvocation(STREAMS)
    public long callsOnThreads() {
        return call(item -> Mono.fromCallable(() -> item).subscribeOn(Schedulers.parallel()));
    }

    /** Both hold up to 256 items, which is Reactor's default. */
    @Benchmark
    @OperationsPerInvocation(STREAMS)
    public long publishOn() {
        return run(source -> isOurs()
                ? source.transform(RingFlux.publishOn(Schedulers.parallel(), Watermarks.of(64, 256)))
                : source.publishOn(Schedulers.parallel()));
    }

    private boolean isOurs() {
        return way.equals("ringflow");
    }

    private long call(Function<Integer, Mono<Integer>> call) {
        return run(source -> isOurs()
                ? source.transform(RingFlux.flatMapOrdered(call, CONCURRENCY))
                : source.flatMapSequential(call, CONCURRENCY));
    }

    private long run(UnaryOperator<Flux<Integer>> operator) {
        Receiver[] receivers = new Receiver[STREAMS];
        for (int index = 0; index < STREAMS; index++) {
            receivers[index] = new Receiver(operator.apply(Items.unfused(items)), true);
        }
        long total = 0;
        for (Receiver receiver : receivers) {
            total += receiver.await(items.length);
        }
        return total;
    }
}
