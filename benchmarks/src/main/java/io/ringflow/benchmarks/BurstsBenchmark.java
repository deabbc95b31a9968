package io.ringflow.benchmarks;

import io.ringflow.reactor.RingFlux;
import io.ringflow.ring.Watermarks;
import io.ringflow.stream.Bursts;
import java.time.Duration;
import java.util.List;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Param;
import reactor.core.publisher.Flux;
import reactor.core.scheduler.Schedulers;

/** Lists that fill long before their 50 ms are up. Both operators hold four lists' worth of items. */
public class BurstsBenchmark extends Defaults {
    private static final int ITEMS = 500_000;
    private static final Duration LINGER = Duration.ofMillis(50);

    private final Integer[] items = Items.upTo(ITEMS);

    @Param({"ringflow", "bufferTimeout"})
    public String way;

    @Benchmark
    @OperationsPerInvocation(ITEMS)
    public long listsOf500() {
        return run(500);
    }

    @Benchmark
    @OperationsPerInvocation(ITEMS)
    public long listsOf50() {
        return run(50);
    }

    private long run(int size) {
        Flux<List<Integer>> lists = way.equals("ringflow")
                ? Items.unfused(items)
                        .transform(RingFlux.burstsOn(
                                Schedulers.parallel(),
                                Watermarks.of(2 * size, 4 * size),
                                Bursts.upTo(size).withLinger(LINGER)))
                : Items.unfused(items).bufferTimeout(size, LINGER, Schedulers.parallel(), true);
        long count = lists.reduce(0L, (sum, list) -> sum + list.size())
                .blockOptional()
                .orElseThrow();
        if (count != ITEMS) {
            throw new IllegalStateException("Expected " + ITEMS + " items, but got " + count);
        }
        return count;
    }
}
