package io.ringflow.benchmarks;

import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Group;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.infra.Control;

/** The round trip of one cache line between two cores, which sets the scale of every other result. */
public class PingPongBenchmark extends Defaults {
    private final PaddedLong turn = new PaddedLong();

    @Param("machine")
    public String way;

    @Benchmark
    @Group("roundTrip")
    public void ping(Control control) {
        play(0, control);
    }

    @Benchmark
    @Group("roundTrip")
    public void pong(Control control) {
        play(1, control);
    }

    private void play(int player, Control control) {
        while (turn.getAcquire() != player && !control.stopMeasurement) {}
        turn.setRelease(1 - player);
    }
}
