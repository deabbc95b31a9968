package io.ringflow.ring;

import static io.ringflow.ring.Rings.assertEmptyAndSound;
import static io.ringflow.ring.Rings.drain;
import static io.ringflow.ring.Rings.fill;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import io.ringflow.ring.RingStats.Count;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Queue;
import java.util.function.Supplier;
import java.util.stream.Stream;

class RingQueueTest {
    @EveryModePair
    void keepsTheQueueContractFromEmptyToFullAndBack(Modes modes) {
        Queue<Integer> queue = modes.<Integer>ring(3).asQueue();
        assertThat(queue.peek()).isNull();
        assertThat(Stream.of(1, 2, 3, 4).map(queue::offer)).containsExactly(true, true, true, false);
        assertThatIllegalStateException().isThrownBy(() -> queue.add(4));
        for (int item = 1; item <= 3; item++) {
            assertThat(queue.isEmpty()).isFalse();
            assertThat(queue.peek()).isEqualTo(item);
            assertThat(queue.size()).isEqualTo(4 - item);
            assertThat(queue.poll()).isEqualTo(item);
        }
        assertThat(queue.isEmpty()).isTrue();
        assertThat(queue.poll()).isNull();
        assertThatExceptionOfType(NoSuchElementException.class).isThrownBy(queue::remove);
        assertThatExceptionOfType(NoSuchElementException.class).isThrownBy(queue::element);
    }

    @EveryModePair
    void sharesTheRingsItemsWatermarksAndStats(Modes modes) {
        Signals signals = new Signals();
        Ring<Integer> ring =
                modes.builder(3).watermarks(signals.at(0, 2)).stats(true).build();
        Queue<Integer> queue = ring.asQueue();
        ring.enqueue(0);
        assertThat(Stream.of(1, 2, 3).map(queue::offer)).containsExactly(true, true, false);
        assertThat(signals.heard()).isEqualTo("H");
        assertThat(queue.toString()).isEqualTo(ring.toString());
        assertThat(ring.dequeue()).isZero();
        queue.clear();
        assertThat(signals.heard()).isEqualTo("HL");
        assertThat(ring.stats().enqueueHighWater()).isEqualTo(new Count(2, 2));
        assertThat(ring.stats().enqueueFailed()).isEqualTo(new Count(1, 1));
        assertThat(ring.stats().dequeueOk()).isEqualTo(new Count(3, 3));
        assertEmptyAndSound(ring);
    }

    @EveryModePair
    void refusesWhatNeedsIterationAndLosesNothing(Modes modes) {
        Ring<Integer> ring = modes.ring(3);
        fill(ring, 2);
        Queue<Integer> queue = ring.asQueue();
        List<Supplier<Object>> calls =
                List.of(queue::iterator, queue::toArray, () -> queue.contains(1), () -> queue.remove(1));
        for (Supplier<Object> call : calls) {
            assertThatExceptionOfType(UnsupportedOperationException.class).isThrownBy(call::get);
        }
        assertThat(drain(ring)).containsExactly(0, 1);
    }
}
