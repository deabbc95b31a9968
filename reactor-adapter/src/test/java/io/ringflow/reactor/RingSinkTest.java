package io.ringflow.reactor;

import static io.ringflow.reactor.Items.between;
import static io.ringflow.reactor.Items.failIf;
import static io.ringflow.reactor.Items.upTo;
import static io.ringflow.reactor.StageKind.Trait.SHARED;
import static io.ringflow.reactor.StageKind.Trait.SINK;
import static io.ringflow.stream.OfferResult.CLOSED;
import static io.ringflow.stream.OfferResult.FULL;
import static io.ringflow.stream.OfferResult.HIGH_WATER;
import static io.ringflow.stream.OfferResult.OK;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatNullPointerException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ringflow.reactor.Items.Failure;
import io.ringflow.ring.Watermarks;
import io.ringflow.stream.OfferResult;
import io.ringflow.stream.RingSink;
import java.lang.ref.WeakReference;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/** What producers are told, and what the only subscriber gets. */
class RingSinkTest {
    @RegisterExtension
    final Rig rig = new Rig();

    private final RingSink<Integer> sink = RingSink.builder(4).build();

    private static List<OfferResult> offerAll(RingSink<Integer> target, List<Integer> items) {
        return items.stream().map(target::offer).toList();
    }

    @Test
    void refusesWhatDoesNotFitAndKeepsTheRestForALateSubscriber() {
        assertThat(offerAll(sink, between(1, 11)))
                .containsExactly(OK, OK, OK, HIGH_WATER, FULL, FULL, FULL, FULL, FULL, FULL);
        sink.complete();

        assertThat(sink.offer(11)).isEqualTo(CLOSED);
        assertThat(sink).hasToString("RingSink[size=4, capacity=4, closed]");
        assertThat(rig.subscribe(sink).awaitCompletion()).containsExactly(1, 2, 3, 4);
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 3, 9})
    void holdsExactlyItsCapacity(int capacity) {
        RingSink<Integer> odd = RingSink.builder(capacity).build();

        assertThat(offerAll(odd, upTo(20))).filteredOn(OfferResult::accepted).hasSize(capacity);
        assertThat(odd.size()).isEqualTo(capacity);
    }

    @Test
    void theStreamLivesOnAfterARefusalWhichDiscardsNothing() {
        Probe<Integer> probe = rig.subscribe(RingFlux.from(sink), 0);
        offerAll(sink, upTo(5));

        probe.request(10);

        assertThat(sink.offer(5)).isEqualTo(OK);
        assertThat(probe.items.all()).containsExactly(0, 1, 2, 3, 5);
        assertThat(probe.discards.all()).isEmpty();
    }

    @Test
    void highWaterLastsFromHighToLow() {
        WaterLog heard = new WaterLog();
        RingSink<Integer> marked =
                RingSink.builder(8).watermarks(heard.marks(1, 3)).build();
        Probe<Integer> probe = rig.subscribe(marked, 0);
        assertThat(offerAll(marked, upTo(4))).containsExactly(OK, OK, HIGH_WATER, HIGH_WATER);

        probe.request(2);
        assertThat(heard.calls.all()).containsExactly("high");

        probe.request(1);
        assertThat(heard.calls.all()).containsExactly("high", "low");
        assertThat(marked.offer(4)).isEqualTo(OK);
    }

    @Test
    void withNoMarksNoOfferAnswersHighWater() {
        RingSink<Integer> unmarked =
                RingSink.builder(2).watermarks(Watermarks.none()).build();

        assertThat(offerAll(unmarked, upTo(3))).containsExactly(OK, OK, FULL);
    }

    @Test
    void aListenerThatThrowsLosesNoItemAndNoWaiter() {
        RingSink<Integer> marked = RingSink.builder(2)
                .watermarks(new WaterLog(call -> failIf(true, call)).marks(0, 2))
                .build();
        assertThat(offerAll(marked, upTo(2))).containsExactly(OK, HIGH_WATER);
        CompletableFuture<Void> writable = marked.whenWritable().toCompletableFuture();

        assertThat(rig.subscribe(marked).items.all()).containsExactly(0, 1);
        assertThat(writable).isCompleted();
        assertThat(rig.uncaught.takeAll()).extracting(Throwable::getMessage).containsExactly("high", "low");
    }

    @Test
    void aBurstStoresAsManyAsFit() {
        Integer[] items = upTo(10).toArray(Integer[]::new);

        assertThat(sink.offerBurst(items, 0, 0)).isZero();
        assertThat(sink.offerBurst(items, 1, 3)).isEqualTo(3);
        assertThat(sink.offerBurst(items, 7, 3)).isOne();
        assertThat(sink.offerBurst(items, 8, 2)).isZero();
        assertThat(rig.subscribe(sink).items.all()).containsExactly(1, 2, 3, 7);

        sink.complete();
        assertThat(sink.offerBurst(items, 8, 2)).isZero();
    }

    @Test
    void badInputThrowsAndStoresNothing() {
        assertThatNullPointerException().isThrownBy(() -> sink.offer(null));
        assertThatNullPointerException().isThrownBy(() -> sink.put(null));
        assertThatNullPointerException().isThrownBy(() -> sink.put(1, null));
        assertThatNullPointerException().isThrownBy(() -> sink.error(null));
        assertThatNullPointerException().isThrownBy(() -> sink.subscribe(null));
        assertThatNullPointerException()
                .isThrownBy(() -> sink.offerBurst(new Integer[] {1, null}, 0, 2))
                .withMessageContaining("[1]");
        assertThatThrownBy(() -> sink.offerBurst(new Integer[] {1}, 1, 1))
                .isInstanceOf(IndexOutOfBoundsException.class);

        assertThat(sink.offer(7)).isEqualTo(OK);
        assertThat(rig.subscribe(sink).items.all()).containsExactly(7);
    }

    @Test
    void theFirstTerminalCallWinsAndALaterErrorIsReported() {
        offerAll(sink, upTo(2));
        sink.error(new Failure("first"));
        sink.complete();
        sink.error(new Failure("second"));

        Probe<Integer> probe = rig.subscribe(sink, 2);

        assertThat(probe.awaitError()).hasMessage("first");
        assertThat(probe.items.all()).containsExactly(0, 1);
        assertThat(rig.takeStrayError()).hasMessage("second");
    }

    @EachStage(with = SINK, without = SHARED)
    void aSecondSubscriberGetsAClearErrorAndTheFirstIsUnharmed(StageKind kind) {
        WatchedScheduler scheduler = new WatchedScheduler(rig.single());
        Probe<Integer> first = rig.subscribe(kind.from(sink, scheduler));
        Probe<Integer> second = rig.subscribe(kind.from(sink, scheduler));
        assertThat(second.awaitError())
                .isInstanceOf(IllegalStateException.class)
                .hasMessageContainingAll("one subscriber", "shared()");

        second.cancel();
        sink.offer(1);
        sink.complete();

        assertThat(first.awaitCompletion()).containsExactly(1);
        scheduler.awaitNoWorkers();
    }

    @Test
    void cancelClosesTheSinkAndPrefersTheBuildersHook() {
        Log<Object> discards = new Log<>();
        RingSink<Integer> hooked = RingSink.builder(4)
                .onDiscard(item -> failIf(discards.note(item).equals(0), item))
                .build();
        Probe<Integer> probe = rig.subscribe(RingFlux.from(hooked), 0);
        offerAll(hooked, upTo(3));

        probe.cancel();

        assertThat(hooked.isClosed()).isTrue();
        assertThat(hooked.size()).isZero();
        assertThat(hooked.offer(3)).isEqualTo(CLOSED);
        assertThat(discards.all()).containsExactly(0, 1, 2);
        assertThat(probe.discards.all()).isEmpty();
        assertThat(rig.takeStrayError()).hasMessage("0");
    }

    @Test
    void aSubscriberMayOfferToItsOwnSinkWithoutRecursion() {
        Probe<Integer> probe = rig.subscribe(sink);
        probe.onEach(item -> {
            if (item < 50_000) {
                sink.offer(item + 1);
            }
        });

        sink.offer(0);

        assertThat(probe.items.all()).isEqualTo(upTo(50_001));
    }

    @EachStage(with = SINK)
    void contentionIsNoReasonToRefuseAndEachProducersOrderIsKept(StageKind kind) {
        RingSink.Builder builder = RingSink.builder(8192);
        RingSink<Integer> large = (kind.is(SHARED) ? builder.shared() : builder).build();
        Probe<Integer> probe = rig.subscribe(kind.from(large, rig.single()));

        rig.race(
                8,
                producer -> assertThat(offerAll(large, between(1000 * producer, 1000 * (producer + 1))))
                        .containsOnly(OK));
        large.complete();

        List<Integer> byProducer = probe.awaitCompletion();
        byProducer.sort(Comparator.comparing(item -> item / 1000));
        assertThat(byProducer).isEqualTo(upTo(8000));
    }

    @Test
    void burstsFromManyThreadsStayWhole() {
        RingSink<Integer> large = RingSink.builder(4000).build();
        Integer[] items = upTo(4000).toArray(Integer[]::new);
        Probe<Integer> probe = rig.subscribe(large);

        rig.race(4, producer -> upTo(100).forEach(burst -> large.offerBurst(items, 1000 * producer + 10 * burst, 10)));

        List<Integer> output = probe.items.await(4000);
        assertThat(upTo(4000)).allMatch(index -> output.get(index) == output.get(index - index % 10) + index % 10);
    }

    @EachStage(with = SINK)
    void whateverWasAcceptedComesOutThoughCompleteRacesWithOffer(StageKind kind) {
        Scheduler scheduler = rig.single();
        for (int round = 0; round < 20; round++) {
            RingSink<Integer> racing = kind.sink();
            Probe<Integer> probe = rig.subscribe(kind.from(racing, scheduler));
            AtomicInteger accepted = new AtomicInteger();

            rig.race(3, racer -> {
                for (OfferResult result; (result = racing.offer(racer)) != CLOSED; ) {
                    if (!result.accepted()) {
                        Items.dawdle(racer);
                    } else if (accepted.incrementAndGet() == 100) {
                        racing.complete();
                    }
                }
            });

            assertThat(probe.awaitCompletion()).hasSize(accepted.get());
        }
    }

    @EachStage(with = SINK)
    void anItemThatHasGoneOutIsNotRetained(StageKind kind) {
        RingSink<Integer> open = kind.sink();
        Probe<Integer> probe = rig.subscribe(kind.from(open, Schedulers.immediate()));
        open.offer(1_000_000);

        Await.collected(new WeakReference<>(probe.items.takeAll().get(0)));

        assertThat(open.offer(0)).isEqualTo(OK);
    }

    @Test
    void aRejectedTaskClosesTheSink() {
        WatchedScheduler scheduler = new WatchedScheduler(rig.single());
        Probe<Integer> probe = rig.subscribe(RingFlux.from(sink, scheduler));
        scheduler.rejectTasksAfter(0);

        assertThat(offerAll(sink, upTo(2))).containsExactly(OK, CLOSED);
        assertThat(probe.awaitError()).isInstanceOf(RejectedExecutionException.class);
        assertThat(probe.discards.all()).containsExactly(0);
    }
}
