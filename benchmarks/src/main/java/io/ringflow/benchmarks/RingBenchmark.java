package io.ringflow.benchmarks;

import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Group;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.infra.Blackhole;

/** A ring beside other queues, between two threads, or more with {@code -tg}. Read the score {@code items}, per µs. */
@BenchmarkMode(Mode.Throughput)
@OutputTimeUnit(TimeUnit.MICROSECONDS)
public class RingBenchmark extends Defaults {
    @Param({
        "ring.SINGLE",
        "jctools.spsc",
        "agrona.spsc",
        "disruptor.single",
        "ring.MULTI",
        "ring.MULTI_SPIN",
        "jctools.mpmc",
        "agrona.mpmc",
        "disruptor.multi",
        "arrayBlockingQueue"
    })
    public String way;

    private Channel channel;

    @Setup
    public void setUp() {
        channel = Channel.named(way);
    }

    @Benchmark
    @Group("single")
    public void offerOne(Transfers end) {
        end.offerOne(channel);
    }

    @Benchmark
    @Group("single")
    public void pollOne(Transfers end) {
        end.pollOne(channel);
    }

    @Benchmark
    @Group("slowConsumer")
    public void offerToSlow(Transfers end) {
        end.offerOne(channel);
    }

    /** A few nanoseconds of work keep the queue full, so that the producer is always on the consumer's heels. */
    @Benchmark
    @Group("slowConsumer")
    public void pollSlowly(Transfers end) {
        Blackhole.consumeCPU(5);
        end.pollOne(channel);
    }

    @Benchmark
    @Group("bursts")
    public void offerBurst(Transfers end) {
        end.offerBurst(channel);
    }

    @Benchmark
    @Group("bursts")
    public void pollBurst(Transfers end) {
        end.pollBurst(channel);
    }
}
