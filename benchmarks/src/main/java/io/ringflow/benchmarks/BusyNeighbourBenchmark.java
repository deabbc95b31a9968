package io.ringflow.benchmarks;

import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Warmup;

/** The default {@code mapOrdered} beside one other busy thread, so that its workers are preempted in mid-job. */
@Warmup(iterations = 9, time = 1)
@Measurement(iterations = 5, time = 400, timeUnit = TimeUnit.MILLISECONDS)
public class BusyNeighbourBenchmark extends Defaults {
    private static final int ITEMS = 200_000;

    private final Integer[] items = Items.upTo(ITEMS);
    private final Thread neighbour = new Thread(BusyNeighbourBenchmark::keepBusy, "neighbour");

    @Param({"ringflow", "batches", "map"})
    public String way;

    private static void keepBusy() {
        while (!Thread.currentThread().isInterrupted()) {}
    }

    @Setup
    public void start() {
        neighbour.start();
    }

    @TearDown
    @SuppressWarnings("Interruption") // The thread is this benchmark's own.
    public void stop() {
        neighbour.interrupt();
    }

    @Benchmark
    @OperationsPerInvocation(ITEMS)
    public long work170ns() {
        return Receiver.inOrder(OrderedMap.apply(way, Items.unfused(items), Work.NANOS_170), ITEMS);
    }
}
