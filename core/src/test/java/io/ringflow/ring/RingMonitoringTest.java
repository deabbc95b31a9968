package io.ringflow.ring;

import static io.ringflow.ring.Rings.assertEmptyAndSound;
import static io.ringflow.ring.Rings.fill;
import static io.ringflow.ring.Rings.numbers;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatNullPointerException;

import io.ringflow.monitor.Metric;
import io.ringflow.ring.RingStats.Count;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class RingMonitoringTest {
    @EveryModePair
    void eachCallCountsUnderOneHeading(Modes modes) {
        Ring<Integer> ring =
                modes.builder(8).watermarks(Watermarks.of(2, 6)).stats(true).build();
        Integer[] items = numbers(0, 10);
        ring.enqueue(0);
        ring.enqueueBulk(items, 0, 4);
        ring.enqueueBulk(items, 0, 4);
        ring.enqueueBurst(items, 0, 10);
        ring.enqueueBurst(items, 0, 2);
        ring.enqueue(0);
        ring.dequeueBulk(items, 0, 9);
        ring.dequeueBulk(items, 0, 2);
        ring.dequeue();
        ring.dequeueBurst(items, 0, 10);
        ring.dequeue();

        RingStats stats = ring.stats();
        assertThat(stats.enqueueOk()).isEqualTo(new Count(2, 5));
        assertThat(stats.enqueueHighWater()).isEqualTo(new Count(1, 3));
        assertThat(stats.enqueueFailed()).isEqualTo(new Count(3, 7));
        assertThat(stats.dequeueOk()).isEqualTo(new Count(3, 8));
        assertThat(stats.dequeueFailed()).isEqualTo(new Count(2, 10));
        assertThat(stats)
                .hasToString(
                        "RingStats[items/calls: enqueue ok 5/2, high water 3/1, failed 7/3; dequeue ok 8/3, failed 10/2]");
    }

    @EveryModePair
    void emptyCallsBadCallsAndPeeksAreNotCounted(Modes modes) {
        Ring<Integer> ring = modes.builder(2).stats(true).build();
        Integer[] items = {null};
        ring.enqueueBulk(items, 0, 0);
        ring.enqueueBurst(items, 0, 0);
        ring.dequeueBulk(items, 0, 0);
        ring.dequeueBurst(items, 0, 0);
        assertThat(ring.asQueue().peek()).isNull();
        assertThatNullPointerException().isThrownBy(() -> ring.enqueueBurst(items, 0, 1));
        assertNothingCounted(ring.stats());
    }

    @EveryModePair
    void statsAreOffByDefault(Modes modes) {
        Ring<Integer> ring = modes.ring(2);
        assertEmptyAndSound(ring);
        assertNothingCounted(ring.stats());
    }

    @Test
    void statsAreASnapshot() {
        Ring<Integer> ring = Ring.builder(2).stats(true).build();
        RingStats before = ring.stats();
        assertEmptyAndSound(ring);
        assertNothingCounted(before);
    }

    @EveryModePair
    void metricsGiveCapacityHeldAndPauses(Modes modes) {
        Ring<Integer> ring = modes.ring(5, Watermarks.of(1, 3));
        assertEmptyAndSound(ring);
        fill(ring, 4);
        Map<Metric, Long> applicable = Map.of(Metric.CAPACITY, 5L, Metric.HELD, 4L, Metric.PAUSES, 3L);
        assertThat(ring.metrics()).isEqualTo(applicable.keySet());
        for (Metric metric : Metric.values()) {
            long otherwise = metric == Metric.AWAITED ? -1 : 0;
            assertThat(ring.read(metric)).as("%s", metric).isEqualTo(applicable.getOrDefault(metric, otherwise));
        }
    }

    @EveryModePair
    void toStringShowsTheState(Modes modes) {
        Ring<Integer> ring =
                modes.builder(5).watermarks(Watermarks.of(1, 3)).name("shown").build();
        ring.unregister();
        assertThat(ring.toString()).doesNotContain("high water");
        fill(ring, 3);
        assertThat(ring)
                .hasToString(
                        "Ring[name=shown, size=3, capacity=5, producers=%s, consumers=%s, Watermarks.of(1, 3), high water]",
                        modes.producers(), modes.consumers());
    }

    @Test
    void bothSidesAreMultiByDefault() {
        assertThat(Ring.builder(3).build().toString())
                .isEqualTo("Ring[size=0, capacity=3, producers=MULTI, consumers=MULTI, Watermarks.none()]");
    }

    private static void assertNothingCounted(RingStats stats) {
        assertThat(List.of(
                        stats.enqueueOk(),
                        stats.enqueueHighWater(),
                        stats.enqueueFailed(),
                        stats.dequeueOk(),
                        stats.dequeueFailed()))
                .containsOnly(new Count(0, 0));
    }
}
