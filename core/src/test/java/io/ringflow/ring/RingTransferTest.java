package io.ringflow.ring;

import static io.ringflow.ring.EnqueueResult.FULL;
import static io.ringflow.ring.EnqueueResult.HIGH_WATER;
import static io.ringflow.ring.EnqueueResult.OK;
import static io.ringflow.ring.Rings.assertEmptyAndSound;
import static io.ringflow.ring.Rings.drain;
import static io.ringflow.ring.Rings.fill;
import static io.ringflow.ring.Rings.numbers;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.testing.Heap;
import java.util.Arrays;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class RingTransferTest {
    @EveryModePair
    void holdsExactlyItsCapacity(Modes modes) {
        for (int capacity : new int[] {1, 2, 3, 8, 9, 1000}) {
            Ring<Integer> ring = modes.ring(capacity);
            assertThat(ring.capacity()).isEqualTo(capacity);
            assertEmptyAndSound(ring);
            assertThat(ring.enqueueBurst(numbers(0, capacity + 5), 0, capacity + 5))
                    .isEqualTo(capacity);
        }
    }

    @EveryModePair
    void sizeFollowsEachCall(Modes modes) {
        Ring<Integer> ring = modes.ring(3);
        assertThat(ring.dequeue()).isNull();
        assertSize(ring, 0);
        for (int item = 1; item <= 3; item++) {
            assertThat(ring.enqueue(item)).isEqualTo(OK);
            assertSize(ring, item);
        }
        for (int item = 1; item <= 3; item++) {
            assertThat(ring.dequeue()).isEqualTo(item);
            assertSize(ring, 3 - item);
        }
    }

    @EveryModePair
    void bulkEnqueueStoresAllOrNone(Modes modes) {
        Ring<Integer> ring = modes.ring(5);
        Integer[] items = numbers(0, 10);
        assertThat(ring.enqueueBulk(items, 0, 6)).isEqualTo(FULL);
        assertThat(ring.enqueueBulk(items, 1, 3)).isEqualTo(OK);
        assertThat(ring.enqueueBulk(items, 4, 3)).isEqualTo(FULL);
        assertThat(ring.enqueueBulk(items, 8, 2)).isEqualTo(OK);
        assertThat(drain(ring)).containsExactly(1, 2, 3, 8, 9);
        assertThat(items).isEqualTo(numbers(0, 10));
    }

    @EveryModePair
    void burstEnqueueStoresAsManyAsFit(Modes modes) {
        Ring<Integer> ring = modes.ring(5);
        Integer[] items = numbers(0, 10);
        assertThat(ring.enqueueBurst(items, 1, 3)).isEqualTo(3);
        assertThat(ring.enqueueBurst(items, 6, 4)).isEqualTo(2);
        assertThat(ring.enqueueBurst(items, 8, 2)).isZero();
        assertThat(drain(ring)).containsExactly(1, 2, 3, 6, 7);
    }

    @EveryModePair
    void bulkDequeueTakesAllOrNone(Modes modes) {
        Ring<Integer> ring = modes.ring(5);
        fill(ring, 4);
        Integer[] out = new Integer[6];
        assertThat(ring.dequeueBulk(out, 0, 5)).isFalse();
        assertThat(out).containsOnlyNulls();
        assertThat(ring.dequeueBulk(out, 2, 3)).isTrue();
        assertThat(ring.dequeueBulk(out, 0, 2)).isFalse();
        assertThat(out).containsExactly(null, null, 0, 1, 2, null);
        assertThat(drain(ring)).containsExactly(3);
    }

    @EveryModePair
    void burstDequeueTakesWhatIsReadyAndLeavesTheRestOfTheArray(Modes modes) {
        Ring<Integer> ring = modes.ring(5);
        fill(ring, 5);
        Integer[] out = numbers(10, 8);
        assertThat(ring.dequeueBurst(out, 1, 2)).isEqualTo(2);
        assertThat(ring.dequeueBurst(out, 4, 4)).isEqualTo(3);
        assertThat(ring.dequeueBurst(out, 0, 8)).isZero();
        assertThat(out).containsExactly(10, 0, 1, 13, 2, 3, 4, 17);
    }

    @EveryModePair
    void aCallForNoItemsSucceedsWhetherFullOrEmpty(Modes modes) {
        Ring<Integer> ring = modes.ring(1);
        Integer[] none = {};
        assertThat(ring.dequeueBulk(none, 0, 0)).isTrue();
        fill(ring, 1);
        assertThat(ring.enqueueBulk(none, 0, 0)).isEqualTo(OK);
        assertThat(ring.enqueueBurst(none, 0, 0)).isZero();
        assertThat(ring.dequeueBurst(none, 0, 0)).isZero();
        assertThat(drain(ring)).containsExactly(0);
    }

    @EveryModePair
    void batchesOfEveryLengthSurviveEveryOffset(Modes modes) {
        for (int length = 1; length <= 8; length++) {
            Ring<Integer> ring = modes.ring(8);
            for (int lap = 0; lap < 16; lap++) {
                Integer[] out = new Integer[length];
                assertThat(ring.enqueueBulk(numbers(lap, length), 0, length)).isEqualTo(OK);
                assertThat(ring.dequeueBulk(out, 0, length)).isTrue();
                assertThat(out).isEqualTo(numbers(lap, length));
                // An odd step in all visits every slot.
                fill(ring, 1 - length % 2);
                drain(ring);
            }
        }
    }

    @EveryModePair
    void retainsNeitherTakenNorRefusedItems(Modes modes) {
        Ring<Object> ring = modes.ring(8);
        Heap heap = new Heap();
        Object[] out = new Object[8];
        assertThat(ring.enqueueBurst(Stream.generate(heap::newItem).limit(10).toArray(), 0, 10))
                .isEqualTo(8);
        assertThat(ring.enqueue(heap.newItem())).isEqualTo(FULL);
        assertThat(ring.dequeue() != null).isTrue();
        assertThat(ring.dequeueBulk(out, 0, 4)).isTrue();
        assertThat(ring.asQueue().poll() != null).isTrue();
        assertThat(ring.dequeueBurst(out, 0, 8)).isEqualTo(2);
        Arrays.fill(out, null);
        heap.assertNothingRetainedBy(ring);
    }

    @EveryModePair
    void allocatesNothingEvenWithWatermarksAndStats(Modes modes) {
        Ring<Integer> ring =
                modes.builder(8).watermarks(Watermarks.of(2, 6)).stats(true).build();
        Integer[] items = numbers(0, 8);
        Heap.assertAllocatesNothing(() -> {
            ring.enqueue(items[0]);
            ring.enqueueBulk(items, 0, 3);
            ring.enqueueBurst(items, 0, 8);
            ring.dequeue();
            ring.dequeueBulk(items, 0, 3);
            ring.dequeueBurst(items, 0, 8);
        });
        assertEmptyAndSound(ring);
    }

    @Test
    void onlyFullIsARefusal() {
        assertThat(EnqueueResult.values()).filteredOn(EnqueueResult::accepted).containsExactly(OK, HIGH_WATER);
    }

    private static void assertSize(Ring<?> ring, int size) {
        assertThat(ring.size()).isEqualTo(size);
        assertThat(ring.freeSpace()).isEqualTo(ring.capacity() - size);
        assertThat(ring.isEmpty()).isEqualTo(size == 0);
    }
}
