package io.ringflow.benchmarks;

import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Setup;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Sinks;

/**
 * The time for one item to cross an idle operator. Batches and {@code parallel().ordered()} are absent, since they hold
 * a lone item until more come.
 */
@BenchmarkMode(Mode.SampleTime)
@Measurement(iterations = 5, time = 600, timeUnit = TimeUnit.MILLISECONDS)
public class LatencyBenchmark extends Defaults {
    private static final long IDLE_NANOS = 150_000;
    private static final int WARM_UP_ITEMS = 30_000;
    private static final Integer ITEM = 1;

    private final Sinks.Many<Integer> source = Sinks.unsafe().many().unicast().onBackpressureBuffer();

    @Param({
        "map.ringflow",
        "map.flatMapSequential",
        "map.concatMapEager",
        "handOff.ringflow",
        "handOff.reactor",
        "handOff.rxjava"
    })
    public String way;

    private Receiver receiver;

    /** At one item per pause, the JIT would take too long to see enough. */
    @Setup
    public void subscribe() {
        Flux<Integer> items = source.asFlux().hide();
        String name = way.substring(way.indexOf('.') + 1);
        receiver = new Receiver(
                way.startsWith("map.") ? OrderedMap.apply(name, items, Work.NONE) : HandOff.apply(name, items), false);
        for (int sent = 0; sent < WARM_UP_ITEMS; sent++) {
            loneItem();
        }
    }

    /** Long enough for every worker to park. */
    @Setup(Level.Invocation)
    public void idle() {
        LockSupport.parkNanos(IDLE_NANOS);
    }

    @Benchmark
    public void loneItem() {
        long before = receiver.count();
        source.tryEmitNext(ITEM).orThrow();
        while (receiver.count() == before) {
            Thread.onSpinWait();
        }
    }
}
