package io.ringflow.ring;

import static io.ringflow.ring.EnqueueResult.OK;
import static io.ringflow.ring.Rings.assertEmptyAndSound;
import static io.ringflow.ring.Rings.drain;
import static io.ringflow.ring.Rings.fill;
import static io.ringflow.ring.Rings.numbers;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIndexOutOfBoundsException;
import static org.assertj.core.api.Assertions.assertThatNullPointerException;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Bad input throws, moves nothing, and leaves the ring as good as it was. */
class RingBadInputTest {
    private static final int[][] BAD_RANGES_OF_FOUR = {
        {-1, 1}, {0, -1}, {0, 5}, {3, 2}, {5, 0}, {1, Integer.MAX_VALUE}, {Integer.MAX_VALUE, 1}
    };

    @ParameterizedTest
    @ValueSource(ints = {0, -1, (1 << 30) + 1, Integer.MAX_VALUE, Integer.MIN_VALUE})
    void aBadCapacityIsRefusedWithTheLegalRange(int capacity) {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> Ring.builder(capacity))
                .withMessage("capacity must be from 1 to 1073741824, but was " + capacity);
    }

    @Test
    void nullSettingsAreRefused() {
        Ring.Builder builder = Ring.builder(1 << 30);
        assertThatNullPointerException().isThrownBy(() -> builder.producers(null));
        assertThatNullPointerException().isThrownBy(() -> builder.consumers(null));
        assertThatNullPointerException().isThrownBy(() -> builder.watermarks(null));
        assertThatNullPointerException().isThrownBy(() -> builder.name(null));
    }

    @EveryModePair
    void aNullItemStoresNothing(Modes modes) {
        Ring<Integer> ring = modes.ring(4);
        assertThatNullPointerException().isThrownBy(() -> ring.enqueue(null));
        assertThatNullPointerException().isThrownBy(() -> ring.asQueue().offer(null));
        for (int index = 1; index <= 4; index++) {
            Integer[] items = numbers(0, 5);
            items[index] = null;
            String message = "items[" + index + "] is null";
            assertThatNullPointerException()
                    .isThrownBy(() -> ring.enqueueBulk(items, 1, 4))
                    .withMessage(message);
            assertThatNullPointerException()
                    .isThrownBy(() -> ring.enqueueBurst(items, 1, 4))
                    .withMessage(message);
        }
        assertEmptyAndSound(ring);
    }

    @EveryModePair
    void aNullOutsideTheRangeIsNoFault(Modes modes) {
        Ring<Integer> ring = modes.ring(4);
        Integer[] items = {null, 1, 2, null};
        assertThat(ring.enqueueBulk(items, 1, 2)).isEqualTo(OK);
        assertThat(ring.enqueueBurst(items, 1, 2)).isEqualTo(2);
        assertThat(drain(ring)).containsExactly(1, 2, 1, 2);
    }

    @EveryModePair
    void aNullArrayOrBadRangeMovesNothing(Modes modes) {
        Ring<Integer> ring = modes.ring(8);
        fill(ring, 3);
        List<BatchCall> calls = List.of(ring::enqueueBulk, ring::enqueueBurst, ring::dequeueBulk, ring::dequeueBurst);
        for (BatchCall call : calls) {
            assertThatNullPointerException().isThrownBy(() -> call.run(null, 0, 0));
            for (int[] range : BAD_RANGES_OF_FOUR) {
                assertThatIndexOutOfBoundsException().isThrownBy(() -> call.run(numbers(10, 4), range[0], range[1]));
            }
        }
        assertThat(drain(ring)).containsExactly(0, 1, 2);
        assertEmptyAndSound(ring);
    }

    @EveryModePair
    void anArrayOfTheWrongTypeLosesNoItem(Modes modes) {
        Ring<Object> ring = modes.ring(4);
        ring.enqueueBulk(new Object[] {"a", "b", 3, "d"}, 0, 4);
        String[] out = new String[4];
        assertThatExceptionOfType(ArrayStoreException.class)
                .isThrownBy(() -> ring.dequeueBulk(out, 0, 4))
                .withMessageContainingAll("String[]", "Integer");
        assertThatExceptionOfType(ArrayStoreException.class).isThrownBy(() -> ring.dequeueBurst(out, 0, 4));
        assertThat(ring.dequeueBurst(out, 0, 2)).isEqualTo(2);
        assertThat(out).startsWith("a", "b");
        assertThat(drain(ring)).containsExactly(3, "d");
        assertEmptyAndSound(ring);
    }

    private interface BatchCall {
        void run(Integer[] array, int from, int count);
    }
}
