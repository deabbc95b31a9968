package io.ringflow.benchmarks;

import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Warmup;
import reactor.core.publisher.Mono;

/** The keyed operators over 1,000 even keys, beside hashed lanes and Pekko's {@code mapAsyncPartitioned}. */
@Warmup(iterations = 6, time = 1)
public class KeyedBenchmark extends Defaults {
    private static final int MANY = 100_000;
    private static final int FEWER = 40_000;

    private final Integer[] many = Items.upTo(MANY);
    private final Integer[] fewer = Items.upTo(FEWER);
    private final Function<Integer, Integer> keyOf = ByKey.evenKeys(MANY, 1_000);
    private final List<Mono<Integer>> monos =
            Arrays.stream(many).map(item -> Mono.just(item).hide()).toList();
    private final List<CompletableFuture<Integer>> futures =
            Arrays.stream(many).map(CompletableFuture::completedFuture).toList();
    private final Pekko pekko = new Pekko();

    @Param({"ordered", "unordered", "lanes", "pekko"})
    public String way;

    @TearDown
    public void tearDown() {
        pekko.stop();
    }

    @Benchmark
    @OperationsPerInvocation(MANY)
    public long immediateMonos() {
        if (way.equals("pekko")) {
            return pekko(many, keyOf, futures::get);
        }
        return new Receiver(ByKey.call(way, Items.unfused(many), keyOf, monos::get), way.equals("ordered")).await(MANY);
    }

    @Benchmark
    @OperationsPerInvocation(MANY)
    public long work170ns() {
        return map(many, keyOf, Work.NANOS_170);
    }

    @Benchmark
    @OperationsPerInvocation(FEWER)
    public long work2us() {
        return map(fewer, keyOf, Work.MICROS_2);
    }

    @Benchmark
    @OperationsPerInvocation(FEWER)
    public long oneKey2us() {
        return map(fewer, item -> 0, Work.MICROS_2);
    }

    private long map(Integer[] items, Function<Integer, Integer> keys, UnaryOperator<Integer> work) {
        if (way.equals("pekko")) {
            return pekko(items, keys, item -> pekko.onDispatcher(item, work));
        }
        return new Receiver(ByKey.map(way, Items.unfused(items), keys, work), way.equals("ordered"))
                .await(items.length);
    }

    private long pekko(
            Integer[] items, Function<Integer, Integer> keys, Function<Integer, CompletableFuture<Integer>> call) {
        return pekko.inOrder(
                items,
                source -> source.<Integer, Integer>mapAsyncPartitioned(
                        ByKey.CONCURRENCY, keys::apply, (item, key) -> call.apply(item)));
    }
}
