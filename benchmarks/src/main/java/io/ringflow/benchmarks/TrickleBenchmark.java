package io.ringflow.benchmarks;

import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Setup;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Sinks;

/**
 * {@code publishOn} with a burst every millisecond, as in a server that is far from full. The pace sets the score, so
 * read the CPU time, from {@link MachineProfiler}. With no operator, that is the producer's own.
 */
@Measurement(iterations = 5, time = 400, timeUnit = TimeUnit.MILLISECONDS)
public class TrickleBenchmark extends Defaults {
    private static final long PAUSE_NANOS = 1_000_000;
    private static final int WARM_UP_BURSTS = 30_000;
    private static final Integer ITEM = 1;

    private final Sinks.Many<Integer> source = Sinks.unsafe().many().unicast().onBackpressureBuffer();

    @Param({"ringflow", "reactor", "none"})
    public String way;

    /** At a thousand bursts a second, the JIT would take too long to see enough. */
    @Setup
    public void subscribe() {
        Flux<Integer> items = source.asFlux().hide();
        new Receiver(way.equals("none") ? items : HandOff.apply(way, items), false);
        for (int burst = 0; burst < WARM_UP_BURSTS; burst++) {
            send(burst % 100 == 0 ? 300 : burst % 2 * 29 + 1, 1);
        }
    }

    @Benchmark
    public void burstsOf1() {
        send(1, PAUSE_NANOS);
    }

    @Benchmark
    @OperationsPerInvocation(30)
    public void burstsOf30() {
        send(30, PAUSE_NANOS);
    }

    @Benchmark
    @OperationsPerInvocation(300)
    public void burstsOf300() {
        send(300, PAUSE_NANOS);
    }

    private void send(int items, long pauseNanos) {
        for (int sent = 0; sent < items; sent++) {
            source.tryEmitNext(ITEM).orThrow();
        }
        LockSupport.parkNanos(pauseNanos);
    }
}
