package io.ringflow.reactor;

import static io.ringflow.reactor.Items.between;
import static io.ringflow.reactor.Items.failIf;
import static io.ringflow.reactor.Items.upTo;
import static io.ringflow.stream.OfferResult.CLOSED;
import static io.ringflow.stream.OfferResult.FULL;
import static io.ringflow.stream.OfferResult.HIGH_WATER;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.ringflow.reactor.Items.Failure;
import io.ringflow.stream.LagPolicy;
import io.ringflow.stream.OfferResult;
import io.ringflow.stream.RingSink;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Mono;
import reactor.core.publisher.SignalType;
import reactor.core.scheduler.Scheduler;

/** The two ways for a producer to wait for a full sink: {@code put} and {@code whenWritable}. */
class SinkWaitingTest {
    @RegisterExtension
    final Rig rig = new Rig();

    private final RingSink<Integer> sink = RingSink.builder(4).build();
    private Probe<Integer> probe;

    @BeforeEach
    void fill() {
        probe = rig.subscribe(RingFlux.from(sink), 0);
        upTo(4).forEach(sink::offer);
    }

    private Future<OfferResult> parkedPut(int item) {
        return rig.startAndAwaitParking(() -> sink.put(item));
    }

    private CompletableFuture<Void> writable() {
        return sink.whenWritable().toCompletableFuture();
    }

    @Test
    void putGoesOnAsSoonAsOneSlotIsFree() throws Exception {
        Future<OfferResult> put = parkedPut(4);

        probe.request(1);

        assertThat(put.get()).isEqualTo(HIGH_WATER);
        probe.request(4);
        assertThat(probe.items.all()).isEqualTo(upTo(5));
    }

    @Test
    void putGoesOnWhileTheSubscriberIsStillInOnNext() throws Exception {
        Gate gate = rig.gate();
        Future<OfferResult> put = parkedPut(4);

        rig.start(() -> probe.onEach(item -> gate.pass()).request(1));

        assertThat(put.get().accepted()).isTrue();
    }

    @Test
    void everyFreedSlotLetsInAWaiter() {
        List<Future<OfferResult>> puts =
                between(4, 8).stream().map(this::parkedPut).toList();

        probe.request(4);

        assertThat(puts).allSatisfy(put -> assertThat(put.get().accepted()).isTrue());
        assertThat(sink.size()).isEqualTo(4);
    }

    @ParameterizedTest
    @ValueSource(longs = {Long.MIN_VALUE, 0, 5})
    void aTimedPutSaysFullAndNotBeforeItsTime(long millis) throws InterruptedException {
        long start = System.nanoTime();

        assertThat(sink.put(4, Duration.ofMillis(millis))).isEqualTo(FULL);

        assertThat(Duration.ofNanos(System.nanoTime() - start)).isGreaterThanOrEqualTo(Duration.ofMillis(millis));
        probe.request(5);
        assertThat(probe.items.all()).isEqualTo(upTo(4));
    }

    @Test
    void aPutWithAnEndlessTimeoutWaitsForRoom() throws Exception {
        Future<OfferResult> put = rig.startAndAwaitParking(() -> sink.put(4, Duration.ofSeconds(Long.MAX_VALUE)));

        probe.request(1);

        assertThat(put.get().accepted()).isTrue();
    }

    @Test
    void anInterruptedPutStoresNothingAndLeavesTheRoomToTheNext() throws Exception {
        FutureTask<OfferResult> interrupted = new FutureTask<>(() -> sink.put(-1));
        Thread thread = rig.start(interrupted);
        Await.parked(thread);
        Future<OfferResult> next = parkedPut(4);

        thread.interrupt();
        assertThatThrownBy(interrupted::get).hasCauseInstanceOf(InterruptedException.class);
        probe.request(10);

        assertThat(next.get().accepted()).isTrue();
        assertThat(probe.items.await(5)).isEqualTo(upTo(5));
    }

    @ParameterizedTest
    @EnumSource(names = {"ON_COMPLETE", "ON_ERROR", "CANCEL"})
    void everyCloseReleasesEveryWaiter(SignalType close) throws InterruptedException {
        List<Future<OfferResult>> puts =
                between(4, 7).stream().map(this::parkedPut).toList();
        CompletableFuture<Void> writable = writable();

        switch (close) {
            case ON_COMPLETE -> sink.complete();
            case ON_ERROR -> sink.error(new Failure("producer"));
            default -> probe.cancel();
        }

        assertThat(puts).allSatisfy(put -> assertThat(put.get()).isEqualTo(CLOSED));
        assertThat(writable).isCompleted();
        assertThat(writable()).isCompleted();
        assertThat(sink.put(7)).isEqualTo(CLOSED);
        probe.request(10);
        assertThat(probe.itemsAndDiscards()).isEqualTo(upTo(4));
    }

    @Test
    void manyProducersPutThroughASmallSink() {
        RingSink<Integer> small = RingSink.builder(2).build();
        Probe<Integer> consumer = rig.subscribe(RingFlux.from(small, rig.single()));

        rig.race(
                4,
                producer -> assertThat(between(500 * producer, 500 * (producer + 1)))
                        .allSatisfy(
                                item -> assertThat(small.put(item).accepted()).isTrue()));
        small.complete();

        assertThat(consumer.awaitCompletion().stream().sorted().toList()).isEqualTo(upTo(2000));
    }

    @Test
    void whenWritableCompletesAtHalfTheCapacityAndReservesNothing() {
        CompletableFuture<Void> writable = writable();
        probe.request(1);
        assertThat(writable).isNotDone();

        probe.request(1);
        assertThat(writable).isCompleted();
        assertThat(writable()).isCompleted();

        assertThat(sink.offerBurst(new Integer[] {4, 5, 6}, 0, 3)).isEqualTo(2);
        assertThat(writable()).isNotDone();
    }

    @Test
    void aMonoOfTheWaitMayBeCancelledQuietly() {
        CompletableFuture<Void> patient = writable();

        rig.subscribe(Mono.fromCompletionStage(sink.whenWritable())).cancel();

        assertThat(rig.droppedErrors.takeAll()).isEmpty();
        assertThat(patient).isNotDone();
    }

    @Test
    void oneWaiterCannotSpoilTheWaitForAnother() {
        CompletableFuture<Void> patient = writable();
        writable().cancel(true);
        writable().complete(null);
        sink.whenWritable().thenRun(() -> failIf(true, "dependent"));
        assertThat(patient).isNotDone();

        probe.request(4);

        assertThat(patient).isCompleted();
        assertThat(probe.items.all()).isEqualTo(upTo(4));
    }

    @Test
    void putDoesNotWaitForATaskThatADisposedSchedulerDropped() throws Exception {
        Scheduler scheduler = rig.single();
        Gate busy = rig.gate();
        scheduler.schedule(busy::pass);
        busy.awaitArrivals(1);
        RingSink<Integer> other = RingSink.builder(1).build();
        Probe<Integer> subscriber = rig.subscribe(RingFlux.from(other, scheduler));
        other.offer(0);
        scheduler.dispose();

        assertThat(other.put(1, Await.PATIENCE)).isEqualTo(CLOSED);
        assertThat(subscriber.awaitError()).isInstanceOf(RejectedExecutionException.class);
        assertThat(subscriber.discards.all()).containsExactly(0);
    }

    @Test
    void theWaitEndsEvenIfTheListenerRefillsTheSinkFirst() {
        AtomicReference<RingSink<Integer>> refilled = new AtomicReference<>();
        WaterLog heard = new WaterLog(call -> {
            if (call.equals("low")) {
                refilled.get().offer(9);
            }
        });
        refilled.set(RingSink.builder(2).watermarks(heard.marks(1, 2)).build());
        upTo(2).forEach(refilled.get()::offer);
        CompletableFuture<Void> wait = refilled.get().whenWritable().toCompletableFuture();

        rig.subscribe(refilled.get(), 1);

        assertThat(refilled.get().size()).isEqualTo(2);
        assertThat(wait).isDone();
    }

    private static List<RingSink<Integer>> sinksThatOneSubscriberCanFill() {
        return List.of(
                RingSink.builder(2).build(),
                RingSink.builder(2).broadcast(LagPolicy.WAIT).build());
    }

    /** With a first item that puts nothing, a broadcast's subscriber has joined the drain that serves them all. */
    @ParameterizedTest
    @CsvSource({"false, 0", "false, 1", "true, 0"})
    void aPutThatWouldWaitForItsOwnSubscriberFailsAtOnce(boolean scheduled, int trigger) {
        for (RingSink<Integer> sink : sinksThatOneSubscriberCanFill()) {
            Log<Throwable> refusals = new Log<>();
            Probe<Integer> probe = rig.subscribe(scheduled ? RingFlux.from(sink, rig.single()) : RingFlux.from(sink))
                    .onEach(item -> {
                        if (item == trigger) {
                            refusals.add(catchThrowable(() -> {
                                for (int next : List.of(10, 11, 12)) {
                                    sink.put(next);
                                }
                            }));
                        }
                    });

            rig.start(() -> Items.upTo(trigger + 1).forEach(sink::offer));

            assertThat(refusals.await(1).get(0))
                    .isInstanceOf(IllegalStateException.class)
                    .hasMessageContaining("would wait for ever");
            assertThat(probe.items.await(trigger + 3)).endsWith(trigger, 10, 11);
        }
    }

    @Test
    void aPutFromOneSubscriberStillWaitsForAnother() throws Exception {
        RingSink<Integer> sink = RingSink.builder(2).broadcast(LagPolicy.WAIT).build();
        Probe<Integer> slow = rig.subscribe(RingFlux.from(sink), 0);
        Log<Throwable> refusals = new Log<>();
        rig.subscribe(RingFlux.from(sink)).onEach(item -> {
            if (item == 1) {
                refusals.add(catchThrowable(() -> sink.put(2)));
            }
        });
        Future<OfferResult> offers =
                rig.startAndAwaitParking(() -> sink.offer(0).accepted() ? sink.offer(1) : null);

        slow.request(3);

        assertThat(offers.get().accepted()).isTrue();
        assertThat(refusals.all()).containsExactly((Throwable) null);
        assertThat(slow.items.await(3)).containsExactly(0, 1, 2);
    }
}
