package io.ringflow.benchmarks;

import io.ringflow.reactor.RingFlux;
import io.ringflow.ring.Watermarks;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Param;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/** Marks of 256 and 1,024 items, beside marks that hold as many by weight. Weights vary from 57 to 71. */
public class WeighedBenchmark extends Defaults {
    private static final int ITEMS = 500_000;
    private static final Watermarks COUNTED = Watermarks.of(256, 1024);
    private static final Watermarks WEIGHED = Watermarks.of(256 * 64, 1024 * 64);

    private final Integer[] items = Items.upTo(ITEMS);

    @Param({"weighed", "counted"})
    public String way;

    private static int weigh(Integer item) {
        return 57 + item % 15;
    }

    @Benchmark
    @OperationsPerInvocation(ITEMS)
    public long watermarkBuffer() {
        return Receiver.inOrder(
                Items.unfused(items)
                        .transform(
                                way.equals("weighed")
                                        ? RingFlux.watermarkBuffer(WEIGHED, WeighedBenchmark::weigh)
                                        : RingFlux.watermarkBuffer(COUNTED)),
                ITEMS);
    }

    /** The source runs on a thread of its own. */
    @Benchmark
    @OperationsPerInvocation(ITEMS)
    public long publishOn() {
        Scheduler parallel = Schedulers.parallel();
        return Receiver.inOrder(
                Items.unfused(items)
                        .subscribeOn(Schedulers.single())
                        .transform(
                                way.equals("weighed")
                                        ? RingFlux.publishOn(parallel, WEIGHED, WeighedBenchmark::weigh)
                                        : RingFlux.publishOn(parallel, COUNTED)),
                ITEMS);
    }
}
