package io.ringflow.reactor;

import static io.ringflow.reactor.Items.between;
import static io.ringflow.reactor.Items.upTo;
import static io.ringflow.stream.LagPolicy.DISCONNECT;
import static io.ringflow.stream.LagPolicy.SKIP;
import static io.ringflow.stream.LagPolicy.WAIT;
import static io.ringflow.stream.OfferResult.CLOSED;
import static io.ringflow.stream.OfferResult.FULL;
import static io.ringflow.stream.OfferResult.HIGH_WATER;
import static io.ringflow.stream.OfferResult.OK;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import io.ringflow.monitor.Metric;
import io.ringflow.reactor.Items.Failure;
import io.ringflow.ring.Watermarks;
import io.ringflow.stream.LagPolicy;
import io.ringflow.stream.OfferResult;
import io.ringflow.stream.RingSink;
import java.lang.ref.WeakReference;
import java.util.List;
import java.util.concurrent.Future;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import reactor.core.Disposable;
import reactor.core.Exceptions;
import reactor.core.scheduler.Scheduler;

class BroadcastTest {
    private static final long UNBOUNDED = Long.MAX_VALUE;

    @RegisterExtension
    final Rig rig = new Rig();

    private static <T> RingSink<T> sink(int capacity, LagPolicy policy) {
        return RingSink.builder(capacity).broadcast(policy).build();
    }

    private static List<OfferResult> offer(RingSink<Integer> sink, int from, int end) {
        return between(from, end).stream().map(sink::offer).toList();
    }

    private <T> Probe<T> join(RingSink<T> sink, long demand) {
        return rig.subscribe(RingFlux.from(sink), demand);
    }

    @Test
    void theErrorForASecondSubscriberTellsBroadcastFromShared() {
        RingSink<Integer> sink = RingSink.builder(4).build();
        Probe<Integer> first = rig.subscribe(RingFlux.from(sink).retry(1));

        assertThat(join(sink, 1).awaitError())
                .hasMessageContainingAll("broadcast(...) to send every item to every subscriber", "shared() to split");
        sink.error(new Failure("first"));
        assertThat(first.awaitError()).hasMessageContainingAll("retry", "broadcast", "shared");
    }

    @Test
    void theBuilderRefusesWhatCannotGoWithIt() {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> RingSink.builder(4).shared().broadcast(SKIP))
                .withMessageContaining("shared");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> RingSink.builder(4).broadcast(SKIP).shared())
                .withMessageContaining("shared");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> RingSink.builder(4).onDiscard(item -> {}).broadcast(WAIT))
                .withMessageContaining("onDiscard");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> RingSink.builder(4).broadcast(WAIT).onDiscard(item -> {}))
                .withMessageContaining("onDiscard");
    }

    @ParameterizedTest
    @EnumSource(names = {"SKIP", "DISCONNECT"})
    void aStalledClientHarmsNoOtherAndAThirdIsServedAfterBothLeave(LagPolicy policy) {
        RingSink<Integer> sink = sink(8, policy);
        Probe<Integer> stalled = join(sink, 0);
        Probe<Integer> quick = join(sink, UNBOUNDED);

        assertThat(offer(sink, 0, 100)).containsOnly(OK);
        stalled.cancel();
        quick.cancel();
        sink.offer(100);
        Probe<Integer> third = join(sink, UNBOUNDED);
        sink.offer(101);

        assertThat(quick.items.all()).isEqualTo(upTo(100));
        assertThat(third.items.all()).containsExactly(101);
        assertThat(stalled.discards.all()).isEmpty();
    }

    @ParameterizedTest
    @EnumSource
    void withNoSubscriberAnItemIsAcceptedAndDropped(LagPolicy policy) {
        RingSink<Integer> sink = sink(1, policy);

        assertThat(offer(sink, 0, 5)).containsOnly(OK);

        assertThat(sink.size()).isZero();
        assertThat(join(sink, 1).items.all()).isEmpty();
    }

    @Test
    void waitHoldsBackProducersUntilTheSlowestTakesOrLeaves() throws Exception {
        WaterLog water = new WaterLog();
        RingSink<Integer> sink = RingSink.builder(4)
                .watermarks(Watermarks.of(1, 3).withListener(water))
                .broadcast(WAIT)
                .build();
        Probe<Integer> quick = join(sink, UNBOUNDED);
        Probe<Integer> slow = join(sink, 0);
        assertThat(offer(sink, 0, 5)).containsExactly(OK, OK, HIGH_WATER, HIGH_WATER, FULL);

        Future<OfferResult> put = rig.startAndAwaitParking(() -> sink.put(4));
        slow.request(1);
        assertThat(put.get()).isEqualTo(HIGH_WATER);
        slow.cancel();

        assertThat(water.calls.all()).containsExactly("high", "low");
        assertThat(quick.items.all()).isEqualTo(upTo(5));
    }

    @Test
    void producersResumeWhileASlowSubscriberIsStillBusy() {
        RingSink<Integer> sink = sink(4, WAIT);
        Gate gate = rig.gate();
        Probe<Integer> slow = join(sink, 0).onEach(item -> gate.passIf(item == 1, item));
        offer(sink, 0, 4);
        Future<Void> writable = sink.whenWritable().toCompletableFuture();

        rig.start(() -> slow.request(UNBOUNDED));
        gate.awaitArrivals(1);

        assertThat(writable).isDone();
    }

    @Test
    void skipKeepsTheNewestAndCountsTheRestWhileTheSubscriberIsStalled() {
        RingSink<Integer> sink = sink(3, SKIP);
        Probe<Integer> stalled = join(sink, 1);

        offer(sink, 0, 10);
        assertThat(sink.read(Metric.SKIPPED)).isEqualTo(6);
        assertThat(sink.whenWritable().toCompletableFuture()).isDone();
        sink.complete();
        stalled.request(3);

        assertThat(stalled.awaitCompletion()).containsExactly(0, 7, 8, 9);
        assertThat(sink.read(Metric.SKIPPED)).isEqualTo(6);
    }

    @Test
    void disconnectEndsASubscriberOnlyOnceAnItemWouldBeLost() {
        RingSink<Integer> sink = sink(4, DISCONNECT);
        Probe<Integer> stalled = join(sink, 0);
        offer(sink, 0, 4);
        assertThat(stalled.hasEnded()).isFalse();

        sink.offer(4);

        assertThat(stalled.awaitError())
                .matches(Exceptions::isOverflow)
                .hasMessageContainingAll("4 items", "DISCONNECT");
        assertThat(sink.size()).isZero();
    }

    @ParameterizedTest
    @EnumSource
    void theEndFollowsAFullRingAndReachesLateSubscribers(LagPolicy policy) {
        RingSink<Integer> sink = sink(4, policy);
        Probe<Integer> caughtUp = join(sink, 4);
        Probe<Integer> behind = join(sink, 0);
        assertThat(sink.offerBurst(upTo(6).toArray(Integer[]::new), 0, 6)).isEqualTo(4);

        sink.error(new Failure("end"));

        assertThat(sink.offer(9)).isEqualTo(CLOSED);
        assertThat(caughtUp.awaitError()).hasMessage("end");
        assertThat(join(sink, 0).awaitError()).hasMessage("end");
        assertThat(behind.hasEnded()).isFalse();
        behind.request(4);
        assertThat(behind.awaitError()).hasMessage("end");
        assertThat(behind.items.all()).isEqualTo(upTo(4));
    }

    @ParameterizedTest
    @EnumSource
    void anItemIsLetGoOfOnceTheLastSubscriberHasPassedIt(LagPolicy policy) {
        RingSink<Object> sink = sink(3, policy);
        RingFlux.from(sink).subscribe();
        Probe<Integer> slow = rig.subscribe(RingFlux.from(sink).map(item -> 0), 0);
        List<WeakReference<Object>> items = Stream.generate(Object::new)
                .limit(2)
                .map(item -> {
                    sink.offer(item);
                    return new WeakReference<>(item);
                })
                .toList();

        slow.request(1);
        Await.collected(items.get(0));
        assertThat(items.get(1).get()).isNotNull();

        slow.cancel();
        Await.collected(items.get(1));
    }

    @ParameterizedTest
    @EnumSource
    void aSubscriberThatKeptUpIsLetGoOfAtItsCancelThoughNoItemFollows(LagPolicy policy) {
        RingSink<Integer> sink = sink(4, policy);
        Disposable subscriber = RingFlux.from(sink).subscribe();
        WeakReference<Object> reference = new WeakReference<>(subscriber);
        offer(sink, 0, 3);

        subscriber.dispose();
        subscriber = null;

        Await.collected(reference);
        assertThat(sink.isClosed()).isFalse();
    }

    @ParameterizedTest
    @EnumSource
    void aSubscriberThatThrowsHarmsNoOther(LagPolicy policy) {
        RingSink<Integer> sink = sink(2, policy);
        join(sink, UNBOUNDED).onEach(item -> Items.failIf(item == 1, item));
        Probe<Integer> other = join(sink, UNBOUNDED);

        assertThat(offer(sink, 0, 10)).containsOnly(OK);

        assertThat(other.items.all()).isEqualTo(upTo(10));
        assertThat(rig.takeStrayError()).hasMessage("1");
    }

    @ParameterizedTest
    @EnumSource
    void aSubscriberThatBlocksOnItsOwnThreadHarmsNoOther(LagPolicy policy) {
        RingSink<Integer> sink = sink(16, policy);
        Gate gate = rig.gate();
        Probe<Integer> requester = join(sink, 0).onEach(item -> gate.pass());
        rig.subscribe(RingFlux.from(sink, rig.single()).map(item -> gate.passIf(true, item)));
        Probe<Integer> other = join(sink, UNBOUNDED);
        sink.offer(0);
        rig.start(() -> requester.request(UNBOUNDED));
        gate.awaitArrivals(2);

        offer(sink, 1, 10);

        assertThat(other.items.all()).isEqualTo(upTo(10));
    }

    @ParameterizedTest
    @EnumSource(names = {"SKIP", "DISCONNECT"})
    void oneThatBlocksAProducerDoesNotHoldUpWhatOthersOffer(LagPolicy policy) {
        RingSink<Integer> sink = sink(4, policy);
        Gate gate = rig.gate();
        join(sink, UNBOUNDED).onEach(item -> gate.pass());
        Probe<Integer> other = join(sink, UNBOUNDED);
        rig.start(() -> sink.offer(0));
        gate.awaitArrivals(1);

        offer(sink, 1, 20);

        assertThat(other.items.all()).isEqualTo(upTo(20));
    }

    @ParameterizedTest
    @EnumSource
    void aSubscriberThatOffersFromWithinOnNextOvertakesNoOther(LagPolicy policy) {
        RingSink<Integer> sink = sink(4, policy);
        Probe<Integer> echo = join(sink, 1);
        Probe<Integer> other = join(sink, UNBOUNDED);
        echo.onEach(item -> {
            echo.request(1);
            offer(sink, item + 1, Math.min(item + 2, 100));
        });

        sink.offer(0);

        assertThat(other.items.all()).isEqualTo(upTo(100));
    }

    @ParameterizedTest
    @EnumSource
    void offersFromWithinOnNextNeedNoDeepStack(LagPolicy policy) {
        RingSink<Integer> sink = sink(4096, policy);
        Log<Long> depths = new Log<>();
        for (int count = 0; count < 500; count++) {
            RingFlux.from(sink).next().subscribe(item -> {
                depths.add(Items.stackDepth());
                sink.offer(1);
            });
        }

        sink.offer(0);

        assertThat(depths.all())
                .hasSize(500)
                .allMatch(depth -> depth < depths.all().get(0) + 200);
    }

    @ParameterizedTest
    @EnumSource
    void everySubscriberSeesRacingProducersInOneOrderWithBurstsUnbroken(LagPolicy policy) {
        RingSink<Integer> sink = sink(8192, policy);
        Scheduler scheduler = rig.parallel(2);
        List<Probe<Integer>> probes =
                List.of(join(sink, UNBOUNDED), join(sink, UNBOUNDED), rig.subscribe(RingFlux.from(sink, scheduler)));

        rig.race(4, producer -> {
            for (int first = producer * 2000; first < (producer + 1) * 2000; first += 4) {
                sink.offerBurst(between(first, first + 3).toArray(Integer[]::new), 0, 3);
                sink.offer(first + 3);
            }
        });
        sink.complete();

        List<Integer> order = probes.get(0).awaitCompletion();
        assertThat(probes)
                .allSatisfy(probe -> assertThat(probe.awaitCompletion()).isEqualTo(order));
        assertThat(order.stream()
                        .sorted((left, right) -> left / 2000 - right / 2000)
                        .toList())
                .isEqualTo(upTo(8000));
        assertThat(upTo(7999))
                .allMatch(index -> order.get(index) % 4 > 1 || order.get(index + 1) == order.get(index) + 1);
    }

    @Test
    void withNoSubscriberNoProducerIsRefusedOrPausedForAnothersItems() {
        RingSink<Integer> sink = RingSink.builder(2)
                .watermarks(Watermarks.of(0, 2))
                .broadcast(WAIT)
                .build();
        Integer[] burst = {0, 1};
        Log<Object> refusals = new Log<>();

        rig.race(3, producer -> {
            for (int item = 0; item < 200_000; item++) {
                if (producer == 0 ? sink.offerBurst(burst, 0, 2) < 2 : sink.offer(item) != OfferResult.OK) {
                    refusals.add(item);
                }
            }
        });

        assertThat(refusals.size()).isZero();
    }
}
