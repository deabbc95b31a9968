package io.ringflow.benchmarks;

import java.io.IOException;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import org.openjdk.jmh.annotations.AuxCounters;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Group;
import org.openjdk.jmh.annotations.GroupThreads;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.infra.BenchmarkParams;

/** Messages through a mapped file or a socket, from one writer or three. Read the score {@code items}, per µs. */
@BenchmarkMode(Mode.Throughput)
@OutputTimeUnit(TimeUnit.MICROSECONDS)
public class PipeBenchmark extends Defaults {
    @Param({"ringflow", "agrona", "socket"})
    public String way;

    private Pipe pipe;
    private boolean crowded;

    @Setup
    public void setUp(BenchmarkParams params) throws IOException {
        int writers = params.getThreads() - 1;
        pipe = Pipe.named(way, params.getBenchmark().endsWith("Long") ? 1024 : 32, writers);
        crowded = params.getThreads() > Runtime.getRuntime().availableProcessors();
    }

    @State(Scope.Thread)
    public static class Sender {
        private BooleanSupplier offer;
        private boolean crowded;

        @Setup
        public void setUp(PipeBenchmark benchmark) {
            offer = benchmark.pipe.newWriter();
            crowded = benchmark.crowded;
        }

        void send() {
            if (!offer.getAsBoolean()) {
                backOff(crowded);
            }
        }
    }

    @State(Scope.Thread)
    @AuxCounters
    public static class Arrivals {
        public long items;
    }

    @SuppressWarnings("ThreadPriorityCheck") // With more threads than cores, a spin would keep the other side waiting.
    private static void backOff(boolean crowded) {
        if (crowded) {
            Thread.yield();
        } else {
            Thread.onSpinWait();
        }
    }

    private void receive(Arrivals arrivals) {
        int count = pipe.poll();
        arrivals.items += count;
        if (count == 0) {
            backOff(crowded);
        }
    }

    @Benchmark
    @Group("oneShort")
    @GroupThreads(1)
    public void sendOneShort(Sender sender) {
        sender.send();
    }

    @Benchmark
    @Group("oneShort")
    public void receiveOneShort(Arrivals arrivals) {
        receive(arrivals);
    }

    @Benchmark
    @Group("oneLong")
    @GroupThreads(1)
    public void sendOneLong(Sender sender) {
        sender.send();
    }

    @Benchmark
    @Group("oneLong")
    public void receiveOneLong(Arrivals arrivals) {
        receive(arrivals);
    }

    @Benchmark
    @Group("threeShort")
    @GroupThreads(3)
    public void sendThreeShort(Sender sender) {
        sender.send();
    }

    @Benchmark
    @Group("threeShort")
    public void receiveThreeShort(Arrivals arrivals) {
        receive(arrivals);
    }

    @Benchmark
    @Group("threeLong")
    @GroupThreads(3)
    public void sendThreeLong(Sender sender) {
        sender.send();
    }

    @Benchmark
    @Group("threeLong")
    public void receiveThreeLong(Arrivals arrivals) {
        receive(arrivals);
    }
}
