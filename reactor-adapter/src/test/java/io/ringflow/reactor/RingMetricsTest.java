package io.ringflow.reactor;

import static io.ringflow.reactor.Items.upTo;
import static org.assertj.core.api.Assertions.assertThat;

import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.ringflow.monitor.Metric;
import io.ringflow.ring.Ring;
import io.ringflow.ring.Watermarks;
import io.ringflow.stream.RingProcessor;
import io.ringflow.stream.RingProcessors;
import io.ringflow.stream.RingSink;
import java.lang.ref.Reference;
import java.lang.ref.WeakReference;
import java.util.List;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Flux;

class RingMetricsTest {
    private final MeterRegistry registry = new SimpleMeterRegistry();

    private static List<String> describe(MeterRegistry meters) {
        return meters.getMeters().stream()
                .map(meter -> meter.getId().getType() + " " + meter.getId().getName())
                .toList();
    }

    private double held(String name) {
        return registry.get("ringflow.held").tag("name", name).gauge().value();
    }

    @Test
    void levelsAreGaugesAndTotalsAreCountersWithConventionalNames() {
        StageMonitor monitor = StageMonitor.create();

        RingMetrics.of(monitor, "parse").bindTo(registry);

        assertThat(describe(registry))
                .containsExactlyInAnyOrder(
                        "GAUGE ringflow.capacity",
                        "GAUGE ringflow.held",
                        "GAUGE ringflow.in.flight",
                        "GAUGE ringflow.awaited",
                        "GAUGE ringflow.stalled",
                        "GAUGE ringflow.waiting.for.key",
                        "GAUGE ringflow.paused.partitions",
                        "GAUGE ringflow.uncommitted",
                        "COUNTER ringflow.pauses",
                        "COUNTER ringflow.skipped",
                        "COUNTER ringflow.late",
                        "COUNTER ringflow.duplicates",
                        "COUNTER ringflow.discarded",
                        "COUNTER ringflow.emitted",
                        "COUNTER ringflow.failed");
        assertThat(registry.getMeters())
                .allSatisfy(meter -> assertThat(meter.getId().getDescription()).isNotBlank());
        assertThat(registry.getMeters()).hasSameSizeAs(monitor.metrics());
    }

    @Test
    void metersFollowTheirTargetAndCarryItsTags() {
        RingSink<Integer> sink = RingSink.builder(2).build();
        RingMetrics.of(sink, "ingest", "region", "north").bindTo(registry);

        upTo(2).forEach(sink::offer);

        assertThat(held("ingest")).isEqualTo(2);
        assertThat(registry.get("ringflow.pauses")
                        .tags("name", "ingest", "region", "north")
                        .functionCounter()
                        .count())
                .isOne();
        assertThat(registry.getMeters()).hasSameSizeAs(sink.metrics());
    }

    @Test
    void ringsAndProcessorsBindToo() {
        Ring<Integer> ring = Ring.builder(4).build();
        RingProcessor<Integer, Integer> processor = RingProcessors.watermarkBuffer(Watermarks.of(1, 3));
        RingMetrics.of(ring, "ring").bindTo(registry);
        RingMetrics.of(processor, "processor").bindTo(registry);

        ring.enqueue(0);
        Flux.range(0, 10).subscribe(processor);

        assertThat(held("ring")).isEqualTo(ring.size()).isOne();
        assertThat((long) held("processor"))
                .isEqualTo(processor.read(Metric.HELD))
                .isEqualTo(3);
    }

    @Test
    void closeRemovesItsOwnMetersFromEveryRegistry() {
        MeterRegistry other = new SimpleMeterRegistry();
        RingSink<Integer> sink = RingSink.builder(2).build();
        RingMetrics.of(sink, "kept").bindTo(registry);
        RingMetrics closed = RingMetrics.of(sink, "closed");
        closed.bindTo(registry);
        closed.bindTo(other);

        closed.close();

        assertThat(other.getMeters()).isEmpty();
        assertThat(registry.getMeters())
                .allMatch(meter -> "kept".equals(meter.getId().getTag("name")))
                .hasSameSizeAs(sink.metrics());
    }

    @Test
    void aNameIsFreeAgainAfterCloseAndASecondCloseDoesNotTakeItBack() {
        RingSink<Integer> old = RingSink.builder(2).build();
        RingSink<Integer> successor = RingSink.builder(2).build();
        RingMetrics first = RingMetrics.of(old, "ingest");
        first.bindTo(registry);
        first.close();

        RingMetrics.of(successor, "ingest").bindTo(registry);
        first.close();
        successor.offer(0);

        assertThat(held("ingest")).isEqualTo(successor.size()).isOne();
    }

    @Test
    void aShortLivedNamesakeDoesNotTakeTheMetersWithIt() {
        RingSink<Integer> live = RingSink.builder(2).build();
        RingMetrics.of(live, "ingest").bindTo(registry);
        RingSink<Integer> namesake = RingSink.builder(2).build();
        RingMetrics binder = RingMetrics.of(namesake, "ingest");
        binder.bindTo(registry);
        Reference<Object> reference = new WeakReference<>(namesake);
        namesake = null;

        Await.collected(reference);
        // Closing does the cleaner's work here and now, unless that has begun it.
        binder.close();

        live.offer(0);
        assertThat(registry.getMeters()).hasSameSizeAs(live.metrics());
        assertThat(held("ingest")).isEqualTo(live.size()).isOne();
    }

    @Test
    void metersNeitherPinNorOutliveTheirTarget() {
        RingSink<Integer> sink = RingSink.builder(2).build();
        RingMetrics binder = RingMetrics.of(sink, "ingest");
        binder.bindTo(registry);
        assertThat(registry.getMeters()).hasSameSizeAs(sink.metrics());
        Reference<Object> reference = new WeakReference<>(sink);
        sink = null;

        Await.collected(reference);

        Await.until("the meters to go", () -> registry.getMeters().isEmpty());
        binder.bindTo(registry);
        assertThat(registry.getMeters()).isEmpty();
    }
}
