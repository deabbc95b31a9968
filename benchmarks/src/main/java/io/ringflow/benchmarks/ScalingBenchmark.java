package io.ringflow.benchmarks;

import io.ringflow.reactor.RingFlux;
import io.ringflow.reactor.StageMonitor;
import io.ringflow.stream.OrderedOptions;
import java.util.function.Function;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Setup;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Hooks;
import reactor.core.scheduler.Schedulers;

/** {@code mapOrdered} at 170 ns per item, with one thing changed at a time. */
public class ScalingBenchmark extends Defaults {
    private static final int ITEMS = 2_000_000;

    @Param({"default", "tenTimesItems", "tenTimesWindow", "eager", "monitored", "contextPropagation"})
    public String way;

    private Integer[] items;
    private Function<Flux<Integer>, Flux<Integer>> operator;

    @Setup
    public void setUp() {
        items = Items.upTo(way.equals("tenTimesItems") ? ITEMS : ITEMS / 10);
        OrderedOptions options = OrderedOptions.concurrency(OrderedMap.CORES);
        if (way.equals("tenTimesWindow")) {
            options = options.withMaxWindow(10 * options.window());
        }
        if (way.equals("eager")) {
            options = options.withWindow(options.window());
        }
        operator = RingFlux.mapOrdered(Work.NANOS_170, Schedulers.parallel(), options);
        if (way.equals("monitored")) {
            operator = RingFlux.monitored(StageMonitor.create(), operator);
        }
        if (way.equals("contextPropagation")) {
            Hooks.enableAutomaticContextPropagation();
        }
    }

    @Benchmark
    @OperationsPerInvocation(ITEMS)
    public long work170ns() {
        long done = 0;
        while (done < ITEMS) {
            done += Receiver.inOrder(Items.unfused(items).transform(operator), items.length);
        }
        return done;
    }
}
