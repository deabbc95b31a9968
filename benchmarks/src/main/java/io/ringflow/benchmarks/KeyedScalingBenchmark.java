package io.ringflow.benchmarks;

import io.ringflow.reactor.RingFlux;
import io.ringflow.stream.OrderedOptions;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.function.Function;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Setup;
import reactor.core.publisher.Mono;

/**
 * {@code flatMapOrderedByKey} with one thing changed at a time. Its calls end later, oldest first and on the same thread,
 * so that keys are busy. An eager stage keeps the window full, and so does a single key.
 */
public class KeyedScalingBenchmark extends Defaults {
    private static final int ITEMS = 200_000;
    private static final int KEYS = 1_000;
    private static final int WINDOW = 1_024;

    private final Integer[] items = Items.upTo(ITEMS);
    private final Queue<Runnable> pending = new ArrayDeque<>();

    @Param({"default", "tenTimesKeys", "tenTimesWindow", "oneKey", "oneKeyTenTimesWindow"})
    public String way;

    private Function<Integer, Integer> keyOf;
    private int window;

    @Setup
    public void setUp() {
        keyOf = ByKey.evenKeys(ITEMS, way.startsWith("oneKey") ? 1 : way.equals("tenTimesKeys") ? 10 * KEYS : KEYS);
        window = way.endsWith("Window") ? 10 * WINDOW : WINDOW;
    }

    @Benchmark
    @OperationsPerInvocation(ITEMS)
    public long paced() {
        return run(OrderedOptions.concurrency(ByKey.CONCURRENCY).withMaxWindow(window));
    }

    @Benchmark
    @OperationsPerInvocation(ITEMS)
    public long eager() {
        return run(OrderedOptions.concurrency(ByKey.CONCURRENCY).withWindow(window));
    }

    private long run(OrderedOptions options) {
        Function<Integer, Mono<Integer>> call = item -> Mono.create(sink -> pending.add(() -> sink.success(item)));
        Receiver receiver =
                new Receiver(Items.unfused(items).transform(RingFlux.flatMapOrderedByKey(keyOf, call, options)), true);
        for (Runnable answer; (answer = pending.poll()) != null; ) {
            answer.run();
        }
        return receiver.await(ITEMS);
    }
}
