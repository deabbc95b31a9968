package io.ringflow.reorder;

import static io.ringflow.reorder.Drains.drainUpTo;
import static io.ringflow.reorder.InsertResult.DUPLICATE;
import static io.ringflow.reorder.InsertResult.EARLY;
import static io.ringflow.reorder.InsertResult.LATE;
import static io.ringflow.reorder.InsertResult.NO_ROOM;
import static io.ringflow.reorder.InsertResult.VALID;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatIndexOutOfBoundsException;
import static org.assertj.core.api.Assertions.assertThatNullPointerException;

import io.ringflow.testing.Heap;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ReorderBufferTest {
    @Test
    void theGuidesWindowOf200From350EndsAt549() {
        ReorderBuffer<Long> buffer = buffer(350, 200);
        assertThat(insert(buffer, 349, 350, 549)).containsExactly(LATE, VALID, VALID);
        assertThat(buffer.minSequence()).isEqualTo(350);
        assertThat(insert(buffer, 550)).containsExactly(EARLY);
        assertThat(buffer.minSequence()).isEqualTo(351);
    }

    @Test
    void theGuidesEarlyItemMovesTheWindowJustFarEnough() {
        ReorderBuffer<Long> buffer = buffer(350, 200);
        assertThat(insert(buffer, 565)).containsExactly(EARLY);
        assertThat(buffer.minSequence()).isEqualTo(366);
        assertThat(insert(buffer, 365, 366)).containsExactly(LATE, VALID);
    }

    @Test
    void theGuidesMoveSkipsGapsAndGoesOnToTheNextOne() {
        ReorderBuffer<Long> buffer = buffer(350, 200);
        insert(buffer, 352, 360, 366, 367, 369, 565);
        assertThat(buffer.minSequence()).isEqualTo(368);
        assertThat(insert(buffer, 351, 368, 371)).containsExactly(LATE, VALID, VALID);
        assertThat(drain(buffer))
                .as("Ready, then Order up to its gap")
                .containsExactly(352L, 360L, 366L, 367L, 368L, 369L);
        assertThat(buffer.size()).isEqualTo(2);
    }

    @Test
    void aDuplicateNeverOverwritesAndResetHandsBackTheRestOnce() {
        ReorderBuffer<String> buffer =
                ReorderBuffer.startingAtFirstSeen().window(4).build();
        assertThat(buffer.insert(1, "1a")).isEqualTo(VALID);
        assertThat(buffer.insert(1, "1b")).isEqualTo(DUPLICATE);
        assertThat(buffer.insert(2, "2")).isEqualTo(VALID);
        assertThat(buffer.insert(5, "5")).isEqualTo(EARLY);
        String[] out = new String[4];
        assertThat(buffer.drain(out, 0, 4)).isEqualTo(2);
        assertThat(out).containsExactly("1a", "2", null, null);

        List<String> leftovers = new ArrayList<>();
        buffer.reset(0, leftovers::add);
        buffer.reset(0, leftovers::add);
        assertThat(leftovers).containsExactly("5");
        assertThat(buffer.insert(0, "0")).isEqualTo(VALID);
        assertThat(buffer.poll()).isEqualTo("0");
    }

    @Test
    void aMoveThatReadyCannotTakeChangesNothing() {
        ReorderBuffer<Long> buffer = buffer(0, 3);
        insert(buffer, 0, 1, 3, 5);
        assertThat(buffer).hasToString("ReorderBuffer[min=4, window=3, order=1, ready=3]");
        assertThat(insert(buffer, 8)).containsExactly(NO_ROOM);
        assertThat(buffer).hasToString("ReorderBuffer[min=4, window=3, order=1, ready=3]");
        assertThat(buffer.poll()).isZero();
        assertThat(insert(buffer, 8)).containsExactly(EARLY);
        assertThat(drain(buffer)).containsExactly(1L, 3L, 5L);
    }

    @Test
    void theFurtherMoveStopsWhenReadyIsFull() {
        ReorderBuffer<Long> buffer = buffer(0, 3);
        insert(buffer, 0, 1, 2, 3);
        assertThat(buffer.minSequence()).isEqualTo(3);
        assertThat(insert(buffer, 2, 3)).containsExactly(LATE, DUPLICATE);
        assertThat(drain(buffer)).containsExactly(0L, 1L, 2L, 3L);
    }

    /** A leap that visited each number on the way would never end. */
    @Test
    void theLongestLeapKeepsWhatItPasses() {
        ReorderBuffer<Long> buffer = buffer(0, 100);
        assertThat(insert(buffer, 7, 99, Long.MAX_VALUE)).containsExactly(VALID, VALID, EARLY);
        assertThat(buffer.minSequence()).isEqualTo(Long.MAX_VALUE - 99);
        assertThat(drainUpTo(buffer, Long.MIN_VALUE, 9)).containsExactly(7L, 99L, Long.MAX_VALUE);
        assertThat(drainUpTo(buffer, -1, 9)).isEmpty();
        assertThat(buffer.minSequence()).isEqualTo(-1);
    }

    @ParameterizedTest
    @ValueSource(ints = {8, 16, 32, 63, 64})
    void numbersWrapAndTheHalfBehindIsLate(int bits) {
        long last = -1L >>> (64 - bits);
        long half = 1L << (bits - 1);
        ReorderBuffer<Long> buffer =
                ReorderBuffer.startingAt(-1).window(4).sequenceBits(bits).build();
        assertThat(buffer.minSequence()).isEqualTo(last);
        assertThat(insert(buffer, 0, last, last + 1)).containsExactly(VALID, VALID, DUPLICATE);
        assertThat(drain(buffer)).containsExactly(last, 0L);
        assertThat(insert(buffer, 0, 1 + half, half)).containsExactly(LATE, LATE, EARLY);
    }

    @Test
    void drainUpToSkipsGapsBelowItsExclusiveBoundAndNeverMovesBack() {
        ReorderBuffer<Long> buffer = buffer(10, 10);
        insert(buffer, 11, 13, 16, 17);
        assertThat(drainUpTo(buffer, 16, 9)).containsExactly(11L, 13L);
        assertThat(buffer.minSequence()).isEqualTo(16);
        assertThat(drainUpTo(buffer, 12, 9)).isEmpty();
        assertThat(buffer.minSequence()).isEqualTo(16);
    }

    @Test
    void drainUpToGivesUpNoGapThatMaxKeptItFromReaching() {
        ReorderBuffer<Long> buffer = buffer(10, 10);
        insert(buffer, 11, 15);
        assertThat(drainUpTo(buffer, 18, 1)).containsExactly(11L);
        assertThat(insert(buffer, 12)).containsExactly(VALID);
        assertThat(drainUpTo(buffer, 18, 2)).containsExactly(12L, 15L);
        assertThat(buffer.minSequence()).isEqualTo(18);
    }

    @Test
    void theFirstNumberSeenStartsTheWindow() {
        ReorderBuffer<Long> buffer = ReorderBuffer.startingAtFirstSeen().build();
        assertThat(drain(buffer)).isEmpty();
        assertThatNullPointerException().isThrownBy(() -> buffer.insert(5, null));
        assertThat(buffer).hasToString("ReorderBuffer[min=first seen, window=1024, order=0, ready=0]");
        assertThat(insert(buffer, 900, 899)).containsExactly(VALID, LATE);
    }

    @Test
    void aResetWhoseConsumerThrowsCanBeRepeated() {
        ReorderBuffer<Long> buffer = buffer(0, 4);
        insert(buffer, 1, 3, 5);
        List<Long> leftovers = new ArrayList<>();
        assertThatIllegalStateException()
                .isThrownBy(() -> buffer.reset(50, item -> {
                    leftovers.add(item);
                    throw new IllegalStateException();
                }));
        buffer.reset(50, leftovers::add);
        assertThat(leftovers).containsExactly(1L, 3L, 5L);
        assertThat(buffer.minSequence()).isEqualTo(50);
    }

    @Test
    void badInputLosesNoItemAndGivesUpNoGap() {
        ReorderBuffer<Object> buffer = ReorderBuffer.startingAt(0).window(4).build();
        buffer.insert(0, "ready");
        buffer.insert(4, "last");
        buffer.insert(1, 1);
        String before = buffer.toString();
        assertThatNullPointerException().isThrownBy(() -> buffer.insert(100, null));
        assertThatNullPointerException().isThrownBy(() -> buffer.reset(0, null));
        assertThatNullPointerException().isThrownBy(() -> buffer.drain(null, 0, 0));
        assertThatIndexOutOfBoundsException().isThrownBy(() -> buffer.drain(new Object[2], 1, 2));
        assertThatIndexOutOfBoundsException().isThrownBy(() -> buffer.drainUpTo(9, new Object[2], 0, -1));
        for (Object[] out : List.<Object[]>of(new String[4], new Integer[4])) {
            assertThatExceptionOfType(ArrayStoreException.class).isThrownBy(() -> buffer.drain(out, 0, 4));
            assertThatExceptionOfType(ArrayStoreException.class).isThrownBy(() -> buffer.drainUpTo(9, out, 0, 4));
        }
        assertThat(buffer).hasToString(before);
        Object[] out = new Object[3];
        assertThat(buffer.drainUpTo(9, out, 0, 3)).isEqualTo(3);
        assertThat(out).containsExactly("ready", 1, "last");
    }

    @Test
    void badSettingsAreRefusedWithTheLegalRange() {
        ReorderBuffer.Builder builder = ReorderBuffer.startingAt(0);
        for (int window : new int[] {0, -1, (1 << 30) + 1}) {
            assertThatIllegalArgumentException()
                    .isThrownBy(() -> builder.window(window))
                    .withMessage("window must be from 1 to 1073741824, but was " + window);
        }
        for (int bits : new int[] {7, 65}) {
            assertThatIllegalArgumentException()
                    .isThrownBy(() -> builder.sequenceBits(bits))
                    .withMessage("sequenceBits must be from 8 to 64, but was " + bits);
        }
        assertThat(builder.sequenceBits(8).build().toString())
                .as("the default shrinks to fit")
                .contains("window=128");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> builder.window(129).build())
                .withMessageContainingAll("8-bit", "from 1 to 128, but was 129");
    }

    @Test
    void retainsNeitherTakenNorRefusedItems() {
        ReorderBuffer<Object> buffer = ReorderBuffer.startingAt(0).window(8).build();
        Heap heap = new Heap();
        LongStream.of(0, 1, 2, 8, 8, 0, 3, 4, 6, 10).forEach(sequence -> buffer.insert(sequence, heap.newItem()));
        assertThat(buffer.poll() != null).isTrue();
        assertThat(buffer.drain(new Object[3], 0, 3)).isEqualTo(3);
        assertThat(buffer.drainUpTo(7, new Object[3], 0, 3)).isEqualTo(2);
        buffer.reset(0, item -> {});
        heap.assertNothingRetainedBy(buffer);
    }

    @Test
    void allocatesNothing() {
        ReorderBuffer<String> buffer = ReorderBuffer.startingAt(0).window(8).build();
        String[] out = new String[8];
        Heap.assertAllocatesNothing(() -> {
            long min = buffer.minSequence();
            buffer.insert(min + 1, "valid");
            buffer.insert(min + 2, "valid");
            buffer.insert(min + 20, "early");
            buffer.poll();
            buffer.drain(out, 0, 8);
            buffer.drainUpTo(min + 21, out, 0, 8);
        });
        assertThat(buffer.size()).isZero();
    }

    @Test
    void onlyValidAndEarlyItemsAreAccepted() {
        assertThat(InsertResult.values()).filteredOn(InsertResult::accepted).containsExactly(VALID, EARLY);
    }

    private static ReorderBuffer<Long> buffer(long start, int window) {
        return ReorderBuffer.startingAt(start).window(window).build();
    }

    private static List<InsertResult> insert(ReorderBuffer<Long> buffer, long... sequences) {
        return LongStream.of(sequences)
                .mapToObj(sequence -> buffer.insert(sequence, sequence))
                .toList();
    }

    private static List<Long> drain(ReorderBuffer<Long> buffer) {
        return Drains.drain(buffer, buffer.size() + 1);
    }
}
