package io.ringflow.benchmarks;

import io.ringflow.reactor.RingFlux;
import io.ringflow.ring.Watermarks;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Param;
import reactor.core.publisher.Flux;

/** {@code watermarkBuffer} into a filter that keeps one item in ten, under bounded demand, with and without fusion. */
public class FilterFusionBenchmark extends Defaults {
    private static final int ITEMS = 100_000;

    private final Integer[] items = Items.upTo(ITEMS);

    @Param({"ringflow", "unfused"})
    public String way;

    @Benchmark
    @OperationsPerInvocation(ITEMS)
    public long filtered() {
        Flux<Integer> buffered = Items.unfused(items).transform(RingFlux.watermarkBuffer(Watermarks.of(256, 1024)));
        Flux<Integer> kept = (way.equals("unfused") ? buffered.hide() : buffered).filter(item -> item % 10 == 0);
        return new Receiver(kept.take(ITEMS), false).await(ITEMS / 10);
    }
}
