package io.ringflow.ring;

import static io.ringflow.ring.EnqueueResult.FULL;
import static io.ringflow.ring.EnqueueResult.OK;
import static io.ringflow.ring.Rings.assertEmptyAndSound;
import static io.ringflow.ring.Rings.drain;
import static io.ringflow.ring.Rings.fill;
import static io.ringflow.ring.Rings.numbers;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.internal.timing.Backoff;
import io.ringflow.ring.internal.StalledCall;
import io.ringflow.testing.Threads;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * What a thread that stalls between claim and publish does to the others. Calls that must not wait are made on the
 * thread that would resume the stalled one, so a wait there could never end.
 */
class RingProgressTest {
    @ParameterizedTest
    @EnumSource
    void aStalledMultiProducerHidesLaterItemsButHoldsUpNoCall(Sync consumers) {
        Ring<String> ring = new Modes(Sync.MULTI, consumers).ring(8);
        String[] out = new String[8];
        ring.enqueue("before");
        StalledCall stalled = StalledCall.enqueue(ring, "A");

        assertThat(ring.enqueue("B")).isEqualTo(OK);
        assertThat(ring.enqueueBulk(new String[] {"C", "D"}, 0, 2)).isEqualTo(OK);
        assertThat(ring.dequeueBulk(out, 0, 2)).isFalse();
        assertThat(ring.dequeueBurst(out, 0, 8)).isOne();
        assertThat(ring.dequeueBurst(out, 0, 8)).isZero();
        assertThat(ring.dequeue()).isNull();
        assertThat(ring.size()).isEqualTo(4);

        stalled.resume();
        assertThat(drain(ring)).containsExactly("A", "B", "C", "D");
    }

    @ParameterizedTest
    @EnumSource
    void aStalledMultiConsumerStopsProducersOnlyAtItsSlot(Sync producers) {
        Ring<Integer> ring = new Modes(producers, Sync.MULTI).ring(4);
        fill(ring, 2);
        StalledCall stalled = StalledCall.dequeue(ring);

        assertThat(ring.dequeue()).isOne();
        assertThat(ring.enqueueBurst(numbers(2, 4), 0, 4)).isEqualTo(2);
        assertThat(drain(ring))
                .as("the stalled call's item is not taken a lap later")
                .containsExactly(2, 3);
        assertThat(ring.dequeueBurst(new Integer[4], 0, 4)).isZero();
        assertThat(ring.enqueue(4)).isEqualTo(FULL);

        assertThat(stalled.resume()).isEqualTo(0);
        assertEmptyAndSound(ring);
    }

    @EveryModePair
    void theOppositeSideNeverWaits(Modes modes) {
        Ring<Integer> ring = modes.ring(1);
        StalledCall producer = StalledCall.enqueue(ring, 7);
        assertThat(ring.dequeue()).isNull();
        producer.resume();
        StalledCall consumer = StalledCall.dequeue(ring);
        assertThat(ring.enqueue(8)).isEqualTo(FULL);
        assertThat(consumer.resume()).isEqualTo(7);
        assertEmptyAndSound(ring);
    }

    @ParameterizedTest
    @EnumSource
    void aSpinningProducerWaitsForTheClaimBeforeIt(Sync consumers) {
        Ring<String> ring = new Modes(Sync.MULTI_SPIN, consumers).ring(4);
        StalledCall stalled = StalledCall.enqueue(ring, "A");
        assertThat(waitsFor(stalled, () -> ring.enqueue("B"))).isEqualTo(OK);
        assertThat(drain(ring)).containsExactly("A", "B");
    }

    @ParameterizedTest
    @EnumSource
    void aSpinningConsumerWaitsForTheClaimBeforeIt(Sync producers) {
        Ring<Integer> ring = new Modes(producers, Sync.MULTI_SPIN).ring(4);
        fill(ring, 2);
        assertThat(waitsFor(StalledCall.dequeue(ring), ring::dequeue)).isOne();
        assertEmptyAndSound(ring);
    }

    @EveryModePair
    void theQueueWaitsForASlotInFlightRatherThanSayEmptyOrFull(Modes modes) {
        Ring<String> ring = modes.ring(1);
        Queue<String> queue = ring.asQueue();
        // A SINGLE side's call takes effect only as it ends, so until then "empty" and "full" are the truth.
        if (modes.producers() == Sync.SINGLE) {
            StalledCall stalled = StalledCall.enqueue(ring, "B");
            assertThat(queue.poll()).isNull();
            assertThat(queue.isEmpty()).isTrue();
            stalled.resume();
        } else {
            assertThat(waitsFor(StalledCall.enqueue(ring, "A"), queue::poll)).isEqualTo("A");
            assertThat(waitsFor(StalledCall.enqueue(ring, "B"), queue::peek)).isEqualTo("B");
        }
        StalledCall stalled = StalledCall.dequeue(ring);
        if (modes.consumers() == Sync.SINGLE) {
            assertThat(queue.offer("C")).isFalse();
            assertThat(queue.size()).isOne();
            stalled.resume();
            assertThat(queue.offer("C")).isTrue();
        } else {
            assertThat(waitsFor(stalled, () -> queue.offer("C"))).isTrue();
        }
        assertThat(drain(ring)).containsExactly("C");
    }

    /** Resumes the stalled call once the other has been seen backing off, and returns the other's answer. */
    private static <T> T waitsFor(StalledCall stalled, Supplier<T> call) {
        CompletableFuture<Thread> caller = new CompletableFuture<>();
        CompletableFuture<T> answer = Threads.start(() -> {
            caller.complete(Thread.currentThread());
            return call.get();
        });
        while (!answer.isDone() && !isBackingOff(caller.join())) {
            Threads.giveWay();
        }
        assertThat(answer).isNotDone();
        stalled.resume();
        return answer.join();
    }

    private static boolean isBackingOff(Thread thread) {
        return Stream.of(thread.getStackTrace())
                .anyMatch(frame -> frame.getClassName().equals(Backoff.class.getName()));
    }
}
