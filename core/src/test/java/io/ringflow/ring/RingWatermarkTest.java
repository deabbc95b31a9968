package io.ringflow.ring;

import static io.ringflow.ring.EnqueueResult.FULL;
import static io.ringflow.ring.EnqueueResult.HIGH_WATER;
import static io.ringflow.ring.EnqueueResult.OK;
import static io.ringflow.ring.Rings.assertEmptyAndSound;
import static io.ringflow.ring.Rings.drain;
import static io.ringflow.ring.Rings.fill;
import static io.ringflow.ring.Rings.numbers;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatNullPointerException;

import io.ringflow.monitor.Metric;
import io.ringflow.testing.Threads;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;

class RingWatermarkTest {
    private final Signals signals = new Signals();

    @EveryModePair
    void highWaterLastsFromTheHighMarkDownToTheLow(Modes modes) {
        Ring<Integer> ring = modes.ring(5, signals.at(1, 4));
        assertThat(Stream.of(numbers(0, 6)).map(ring::enqueue))
                .containsExactly(OK, OK, OK, HIGH_WATER, HIGH_WATER, FULL);
        ring.dequeueBulk(new Integer[3], 0, 3);
        assertThat(ring.enqueue(6)).as("between the marks, on the way down").isEqualTo(HIGH_WATER);
        ring.dequeue();
        assertState(ring, "H");
        ring.dequeue();
        assertState(ring, "HL");
        assertThat(Stream.of(numbers(0, 3)).map(ring::enqueue)).containsExactly(OK, OK, HIGH_WATER);
        assertState(ring, "HLH");
    }

    @EveryModePair
    void theNarrowestMarksSignalEveryItem(Modes modes) {
        Ring<Integer> ring = modes.ring(1, signals.at(0, 1));
        for (int item = 0; item < 5; item++) {
            assertThat(ring.enqueue(item)).isEqualTo(HIGH_WATER);
            assertThat(ring.dequeue()).isEqualTo(item);
        }
        assertState(ring, "HL".repeat(5));
    }

    @EveryModePair
    void aRefusedBulkSignalsNothingAndAPartialBurstSignalsOnce(Modes modes) {
        Ring<Integer> ring = modes.ring(8, signals.at(2, 6));
        fill(ring, 5);
        assertThat(ring.enqueueBulk(numbers(5, 4), 0, 4)).isEqualTo(FULL);
        assertThat(ring.size()).isEqualTo(5);
        assertState(ring, "");
        assertThat(ring.enqueueBurst(numbers(5, 4), 0, 4)).isEqualTo(3);
        assertState(ring, "H");
    }

    @EveryModePair
    void aBatchMayJumpOverAMark(Modes modes) {
        Ring<Integer> ring = modes.ring(8, signals.at(3, 5));
        assertThat(ring.enqueueBulk(numbers(0, 7), 0, 7)).isEqualTo(HIGH_WATER);
        assertThat(ring.enqueueBulk(numbers(0, 0), 0, 0)).isEqualTo(HIGH_WATER);
        assertThat(ring.dequeueBurst(new Integer[8], 0, 8)).isEqualTo(7);
        assertState(ring, "HL");
    }

    @EveryModePair
    void withoutMarksAFullRingIsNotInHighWater(Modes modes) {
        Ring<Integer> ring = modes.ring(2);
        assertThat(ring.enqueueBulk(numbers(0, 2), 0, 2)).isEqualTo(OK);
        assertThat(ring.isHighWater()).isFalse();
    }

    @EveryModePair
    void newMarksApplyToThePresentSizeAtOnce(Modes modes) {
        Ring<Integer> ring = modes.ring(8);
        fill(ring, 4);
        ring.setWatermarks(signals.at(2, 6));
        assertState(ring, "");
        ring.setWatermarks(signals.at(2, 4));
        assertState(ring, "H");
        ring.setWatermarks(signals.at(3, 8));
        assertState(ring, "H");
        ring.setWatermarks(signals.at(4, 8));
        assertState(ring, "HL");
    }

    @EveryModePair
    void turningMarksOffResumesThePausedListener(Modes modes) {
        Ring<Integer> ring = modes.ring(4, signals.at(1, 2));
        fill(ring, 3);
        ring.setWatermarks(Watermarks.none());
        assertState(ring, "HL");
        assertThat(ring.enqueue(3)).isEqualTo(OK);
    }

    @EveryModePair
    void aListenerReplacedInHighWaterHandsOverToItsSuccessor(Modes modes) {
        Signals first = new Signals();
        Ring<Integer> ring = modes.ring(4, first.at(1, 2));
        fill(ring, 3);
        ring.setWatermarks(signals.at(1, 2));
        assertState(ring, "H");
        drain(ring);
        assertState(ring, "HL");
        assertThat(first.heard()).isEqualTo("HL");
    }

    @EveryModePair
    void marksAboveTheCapacityAreRefusedAndTheOldOnesStay(Modes modes) {
        Ring<Integer> ring = modes.ring(5, signals.at(0, 2));
        String message = "high must be from 2 to the capacity, 5, but was 6";
        assertThatIllegalArgumentException()
                .isThrownBy(() -> modes.ring(5, Watermarks.of(1, 6)))
                .withMessage(message);
        assertThatIllegalArgumentException()
                .isThrownBy(() -> ring.setWatermarks(Watermarks.of(1, 6)))
                .withMessage(message);
        assertThatNullPointerException().isThrownBy(() -> ring.setWatermarks(null));
        fill(ring, 2);
        assertState(ring, "H");
    }

    @EveryModePair
    void aListenersFailureGoesToTheHandlerAndLosesNothing(Modes modes) {
        RuntimeException high = new IllegalStateException("high");
        Error low = new AssertionError("low");
        signals.duringHigh(() -> {
                    throw high;
                })
                .duringLow(() -> {
                    throw low;
                });
        Ring<Integer> ring = modes.ring(2, signals.at(0, 2));
        List<Throwable> reported = new ArrayList<>();
        Threads.race(List.of(() -> {
            Thread.currentThread().setUncaughtExceptionHandler((thread, failure) -> {
                reported.add(failure);
                throw new IllegalStateException("The handler fails too");
            });
            assertEmptyAndSound(ring);
        }));
        assertThat(reported).containsExactly(high, low, high, low);
        assertState(ring, "HLHL");
    }

    @EveryModePair
    void aListenerMayDrainTheRingAndHearsOfItAfterwards(Modes modes) {
        Ring<Integer> ring = modes.ring(4, signals.at(1, 3));
        List<Integer> taken = new ArrayList<>();
        signals.duringHigh(() -> taken.addAll(drain(ring)));
        fill(ring, 2);
        assertThat(ring.enqueue(2)).isEqualTo(HIGH_WATER);
        assertThat(taken).containsExactly(0, 1, 2);
        assertState(ring, "HL");
    }

    @EveryModePair
    void aListenerThatKeepsCrossingTheMarksLoopsRatherThanRecurses(Modes modes) {
        int spells = 20_000;
        Ring<Integer> ring = modes.ring(1, signals.at(0, 1));
        AtomicInteger taken = new AtomicInteger();
        signals.duringHigh(() -> taken.addAndGet(ring.dequeue())).duringLow(() -> {
            if (taken.get() < spells) {
                ring.enqueue(1);
            }
        });
        ring.enqueue(1);
        assertState(ring, "HL".repeat(spells));
    }

    @EveryModePair
    void aListenerMayTurnTheMarksOff(Modes modes) {
        Ring<Integer> ring = modes.ring(4, signals.at(0, 2));
        signals.duringHigh(() -> ring.setWatermarks(Watermarks.none()));
        fill(ring, 4);
        assertState(ring, "HL");
    }

    @EveryModePair
    void aSlowListenerHoldsUpNoOtherThreadAndThenCatchesUp(Modes modes) {
        CountDownLatch entered = new CountDownLatch(1);
        CountDownLatch released = new CountDownLatch(1);
        signals.duringLow(() -> {
            entered.countDown();
            Threads.await(released);
        });
        Ring<Integer> ring = modes.ring(2, signals.at(0, 2));
        fill(ring, 2);
        CompletableFuture<List<Integer>> slow = Threads.start(() -> drain(ring));
        Threads.await(entered);

        assertEmptyAndSound(ring);
        assertThat(signals.heard()).isEqualTo("HL");
        released.countDown();

        assertThat(slow.join()).containsExactly(0, 1);
        // The two spells that it missed are told as one.
        assertState(ring, "HLHL");
        assertThat(ring.read(Metric.PAUSES)).isEqualTo(3);
    }

    /** Reads the listener first, since asking the ring would bring a listener that lags up to date. */
    private void assertState(Ring<?> ring, String heard) {
        assertThat(signals.heard()).isEqualTo(heard);
        assertThat(ring.isHighWater()).isEqualTo(heard.endsWith("H"));
    }
}
