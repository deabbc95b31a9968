package io.ringflow.benchmarks;

import java.lang.invoke.VarHandle;
import java.util.function.UnaryOperator;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Warmup;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/**
 * The default {@code mapOrdered} beside the other ways, and beside the limit: threads that share nothing. Adding one
 * fence per item to the limit shows what it costs merely to let another worker take over the next item.
 */
@Warmup(iterations = 5, time = 1)
public class MapOrderedBenchmark extends Defaults {
    private static final int MANY = 200_000;
    private static final int FEWER = 40_000;
    private static final int FEW = 10_000;

    private final Integer[] many = Items.upTo(MANY);
    private final Integer[] fewer = Items.upTo(FEWER);
    private final Integer[] few = Items.upTo(FEW);

    @Param({
        "ringflow",
        "limit",
        "limitWithFence",
        "map",
        "batches",
        "parallelOrdered",
        "flatMapSequential",
        "concatMapEager"
    })
    public String way;

    @Benchmark
    @OperationsPerInvocation(MANY)
    public long noWork() {
        return run(many, Work.NONE);
    }

    @Benchmark
    @OperationsPerInvocation(MANY)
    public long work170ns() {
        return run(many, Work.NANOS_170);
    }

    @Benchmark
    @OperationsPerInvocation(FEWER)
    public long work2us() {
        return run(fewer, Work.MICROS_2);
    }

    @Benchmark
    @OperationsPerInvocation(FEW)
    public long work20us() {
        return run(few, Work.MICROS_20);
    }

    @Benchmark
    @OperationsPerInvocation(FEWER)
    public long skewed() {
        return run(fewer, Work.SKEWED);
    }

    private long run(Integer[] items, UnaryOperator<Integer> work) {
        if (way.startsWith("limit")) {
            Flux<Integer> shares = Flux.range(0, OrderedMap.CORES)
                    .flatMap(core -> Mono.fromCallable(() -> share(items, core, work, way.equals("limitWithFence")))
                            .subscribeOn(Schedulers.parallel()));
            return new Receiver(shares, false).await(OrderedMap.CORES);
        }
        return Receiver.inOrder(OrderedMap.apply(way, Items.unfused(items), work), items.length);
    }

    private static int share(Integer[] items, int core, UnaryOperator<Integer> work, boolean fenced) {
        int size = items.length / OrderedMap.CORES;
        int sum = 0;
        for (int index = core * size; index < (core + 1) * size; index++) {
            sum += work.apply(items[index]);
            if (fenced) {
                VarHandle.fullFence();
            }
        }
        return sum;
    }
}
