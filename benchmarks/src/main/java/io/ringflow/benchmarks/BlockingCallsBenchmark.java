package io.ringflow.benchmarks;

import io.ringflow.reactor.RingFlux;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Warmup;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/**
 * Calls that block for 20 ms, on virtual threads, so it needs JDK 21 or newer. Scores are for a stream of five times as
 * many calls as run at once, which takes 100 ms at best.
 */
@OutputTimeUnit(TimeUnit.MILLISECONDS)
@Warmup(iterations = 4, time = 1)
@Measurement(iterations = 5, time = 500, timeUnit = TimeUnit.MILLISECONDS)
public class BlockingCallsBenchmark extends Defaults {
    private static final int WAVES = 5;

    @Param({"ringflow", "flatMapSequential"})
    public String way;

    private Scheduler scheduler;

    @Setup
    public void start() throws ReflectiveOperationException {
        Object executor =
                Executors.class.getMethod("newVirtualThreadPerTaskExecutor").invoke(null);
        scheduler = Schedulers.fromExecutorService((ExecutorService) executor);
    }

    @TearDown
    public void stop() {
        scheduler.dispose();
    }

    @Benchmark
    public long atOnce500() {
        return run(500);
    }

    @Benchmark
    public long atOnce5000() {
        return run(5_000);
    }

    @Benchmark
    public long atOnce20000() {
        return run(20_000);
    }

    private long run(int concurrency) {
        Flux<Integer> source = Flux.range(0, WAVES * concurrency).hide();
        Flux<Integer> results = way.equals("ringflow")
                ? source.transform(RingFlux.mapOrdered(BlockingCallsBenchmark::call, scheduler, concurrency))
                : source.flatMapSequential(
                        item -> Mono.fromCallable(() -> call(item)).subscribeOn(scheduler), concurrency, 1);
        return Receiver.inOrder(results, WAVES * concurrency);
    }

    private static Integer call(Integer item) {
        try {
            Thread.sleep(20);
            return item;
        } catch (InterruptedException interrupt) {
            throw new IllegalStateException("Nothing interrupts a call", interrupt);
        }
    }
}
