package io.ringflow.benchmarks;

import java.time.Duration;
import java.util.concurrent.locks.LockSupport;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.TearDown;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/** Calls of 8 ms at concurrency 16, into a subscriber that blocks for 0.5 ms on each: the two should overlap. */
public class SlowSubscriberBenchmark extends Defaults {
    private static final int ITEMS = 320;

    @Param({"ringflow", "flatMapSequential"})
    public String way;

    private Scheduler timers;

    /** A thread for each call, so that no timer waits for the subscriber. */
    @Setup
    public void start() {
        timers = Schedulers.newParallel("timer", 17, true);
    }

    @TearDown
    public void stop() {
        timers.dispose();
    }

    @Benchmark
    @OperationsPerInvocation(ITEMS)
    public long calls() {
        Flux<Integer> results = FlatMapOrderedBenchmark.apply(
                way, Flux.range(0, ITEMS), item -> Mono.just(item).delayElement(Duration.ofMillis(8), timers));
        return Receiver.inOrder(results.doOnNext(item -> LockSupport.parkNanos(500_000)), ITEMS);
    }
}
