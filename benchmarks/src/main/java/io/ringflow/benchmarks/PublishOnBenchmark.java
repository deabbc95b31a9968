package io.ringflow.benchmarks;

import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Param;
import reactor.core.publisher.Flux;
import reactor.core.scheduler.Schedulers;

/** {@code publishOn} beside Reactor's, and RxJava's {@code observeOn}. */
public class PublishOnBenchmark extends Defaults {
    private static final int ITEMS = 500_000;

    private final Integer[] items = Items.upTo(ITEMS);

    @Param({"ringflow", "reactor", "rxjava"})
    public String way;

    /** The source runs on a thread of its own. */
    @Benchmark
    @OperationsPerInvocation(ITEMS)
    public long twoThreads() {
        return Receiver.inOrder(HandOff.apply(way, Items.unfused(items).subscribeOn(Schedulers.single())), ITEMS);
    }

    /** The source takes a worker of the scheduler that the operator uses. RxJava has a scheduler of its own. */
    @Benchmark
    @OperationsPerInvocation(ITEMS)
    public long sameScheduler() {
        return Receiver.inOrder(HandOff.apply(way, Items.unfused(items).subscribeOn(Schedulers.parallel())), ITEMS);
    }

    /** The peers fuse with an array, and then read it on their own thread with no queue at all. */
    @Benchmark
    @OperationsPerInvocation(ITEMS)
    public long fuseableSource() {
        return Receiver.inOrder(HandOff.apply(way, Flux.fromArray(items)), ITEMS);
    }
}
