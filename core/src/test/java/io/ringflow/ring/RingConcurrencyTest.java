package io.ringflow.ring;

import static io.ringflow.ring.Rings.fill;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.testing.Threads;
import java.util.Collections;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class RingConcurrencyTest {
    /** With a power of two there is no spare slot, so a producer reuses each as soon as a consumer frees it. */
    @EveryModePair
    void everyItemArrivesOnceInItsProducersOrder(Modes modes) {
        Traffic traffic = new Traffic(modes, UnaryOperator.identity(), 256);
        traffic.run(() -> {});
        assertThat(traffic.ring().isEmpty()).isTrue();
    }

    /** A lost resume would leave the producers waiting for good. */
    @EveryModePair
    void producersThatObeyTheListenerAreAlwaysResumed(Modes modes) {
        AtomicBoolean paused = new AtomicBoolean();
        Signals signals = new Signals().duringHigh(() -> paused.set(true)).duringLow(() -> paused.set(false));
        Traffic traffic = new Traffic(
                modes, builder -> builder.watermarks(signals.at(40, 160)).stats(true), 200);
        traffic.run(() -> {
            while (paused.get()) {
                Threads.giveWay();
            }
        });
        assertAlternatesAndEndsLow(signals);
        RingStats stats = traffic.ring().stats();
        assertThat(stats.enqueueOk().items() + stats.enqueueHighWater().items()).isEqualTo(traffic.items());
        assertThat(stats.dequeueOk().items()).isEqualTo(traffic.items());
    }

    @EveryModePair
    void listenersReplacedUnderTrafficAllEndResumed(Modes modes) {
        Signals first = new Signals();
        Signals second = new Signals();
        List<Watermarks> marks = List.of(first.at(0, 1), second.at(3, 20), Watermarks.none(), second.at(0, 2));
        AtomicInteger turn = new AtomicInteger();
        Traffic traffic = new Traffic(modes, UnaryOperator.identity(), 200);
        traffic.run(() -> traffic.ring().setWatermarks(marks.get(turn.getAndIncrement() % marks.size())));
        assertAlternatesAndEndsLow(first);
        assertAlternatesAndEndsLow(second);
    }

    @ParameterizedTest
    @EnumSource(names = {"MULTI", "MULTI_SPIN"})
    void contentionAloneNeverFailsACall(Sync sync) {
        int threads = 8;
        int share = 2_000;
        Ring<Integer> ring = new Modes(sync, sync).ring(threads * share);
        Threads.race(Collections.nCopies(threads, () -> fill(ring, share)));
        assertThat(ring.freeSpace()).isZero();
        Threads.race(Collections.nCopies(
                threads,
                () -> assertThat(Stream.generate(ring::dequeue).limit(share)).doesNotContainNull()));
        assertThat(ring.isEmpty()).isTrue();
    }

    /** Each thread has one item, so it always has room to offer it, and something to poll once it has. */
    @ParameterizedTest
    @EnumSource(names = {"MULTI", "MULTI_SPIN"})
    void theQueueIsNeverFalselyFullOrEmpty(Sync sync) {
        int threads = 4;
        Queue<Integer> queue = new Modes(sync, sync).<Integer>ring(threads).asQueue();
        Threads.race(Collections.nCopies(threads, () -> {
            for (int round = 0; round < 1_000; round++) {
                assertThat(queue.offer(round)).isTrue();
                assertThat(queue.peek()).isNotNull();
                assertThat(queue.poll()).isNotNull();
            }
        }));
    }

    private static void assertAlternatesAndEndsLow(Signals signals) {
        assertThat(signals.heard().replace("HL", "")).as("calls out of turn").isEmpty();
    }
}
