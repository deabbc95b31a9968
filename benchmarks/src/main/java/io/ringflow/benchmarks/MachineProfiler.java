package io.ringflow.benchmarks;

import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.openjdk.jmh.infra.BenchmarkParams;
import org.openjdk.jmh.infra.IterationParams;
import org.openjdk.jmh.profile.InternalProfiler;
import org.openjdk.jmh.results.AggregationPolicy;
import org.openjdk.jmh.results.IterationResult;
import org.openjdk.jmh.results.ScalarResult;

/**
 * What a time alone would hide: how many cores were kept busy, and how far apart they were. It counts the CPU time of
 * Java's threads, and so leaves out the collector and the compiler.
 */
public final class MachineProfiler implements InternalProfiler {
    public static final String BUSY_CORES = "busyCores";
    public static final String ROUND_TRIP = "roundTrip";

    private final ThreadMXBean threads = ManagementFactory.getThreadMXBean();
    private Map<Long, Long> before = Map.of();
    private long start;

    @Override
    public String getDescription() {
        return "Busy cores, and the round trip between two of them";
    }

    @Override
    public void beforeIteration(BenchmarkParams benchmark, IterationParams iteration) {
        before = cpuNanosByThread();
        start = System.nanoTime();
    }

    @Override
    public Collection<ScalarResult> afterIteration(
            BenchmarkParams benchmark, IterationParams iteration, IterationResult result) {
        double elapsed = (double) (System.nanoTime() - start);
        long used = cpuNanosByThread().entrySet().stream()
                .mapToLong(thread -> Math.max(0, thread.getValue() - before.getOrDefault(thread.getKey(), 0L)))
                .sum();
        return List.of(
                new ScalarResult(BUSY_CORES, (double) used / elapsed, "cores", AggregationPolicy.AVG),
                new ScalarResult(ROUND_TRIP, PingPong.roundTripNanos(), "ns", AggregationPolicy.AVG));
    }

    private Map<Long, Long> cpuNanosByThread() {
        Map<Long, Long> times = new HashMap<>();
        for (long id : threads.getAllThreadIds()) {
            times.put(id, threads.getThreadCpuTime(id));
        }
        return times;
    }
}
