package io.ringflow.reactor;

import static io.ringflow.reactor.Items.between;
import static io.ringflow.reactor.Items.failIf;
import static io.ringflow.reactor.Items.upTo;
import static io.ringflow.reactor.StageKind.Trait.SHARED;
import static io.ringflow.stream.OfferResult.OK;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.reactor.Items.Failure;
import io.ringflow.ring.Watermarks;
import io.ringflow.stream.RingSink;
import java.lang.ref.Reference;
import java.lang.ref.WeakReference;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Flux;
import reactor.core.scheduler.Schedulers;

/** A shared sink as a work queue. */
class SharedSinkTest {
    @RegisterExtension
    final Rig rig = new Rig();

    private final RingSink<Integer> sink = RingSink.builder(1000).shared().build();

    private Flux<Integer> inline(StageKind kind) {
        return kind.from(sink, Schedulers.immediate());
    }

    @EachStage(with = SHARED)
    void eachItemGoesToExactlyOneSubscriber(StageKind kind) {
        Flux<Integer> flux = kind.from(sink, rig.parallel(3));
        List<Probe<Integer>> probes =
                Stream.generate(() -> rig.subscribe(flux, 400)).limit(3).toList();

        rig.race(2, producer -> between(500 * producer, 500 * (producer + 1)).forEach(sink::offer));
        sink.complete();

        assertThat(probes.stream()
                        .flatMap(probe -> probe.awaitCompletion().stream())
                        .sorted()
                        .toList())
                .isEqualTo(upTo(1000));
    }

    @EachStage(with = SHARED)
    void whatASubscriberWasNotSentStaysForTheOthers(StageKind kind) {
        upTo(5).forEach(sink::offer);
        Probe<Integer> leaver = rig.probe(Long.MAX_VALUE);

        inline(kind).subscribe(leaver.onEach(item -> leaver.cancel()));

        assertThat(leaver.itemsAndDiscards()).containsExactly(0);
        assertThat(sink.isClosed()).isFalse();
        assertThat(rig.subscribe(inline(kind), 2).items.all()).containsExactly(1, 2);
        assertThat(sink.size()).isEqualTo(2);
    }

    @EachStage(with = SHARED)
    void aSubscriberThatThrowsLeavesTheRestToTheOthers(StageKind kind) {
        Probe<Integer> thrower = rig.subscribe(inline(kind), 0).onEach(item -> failIf(true, item));
        Probe<Integer> other = rig.subscribe(inline(kind), 0);
        upTo(3).forEach(sink::offer);

        thrower.request(3);
        other.request(3);

        assertThat(rig.takeStrayError()).hasMessage("0");
        assertThat(other.items.all()).containsExactly(1, 2);
    }

    @EachStage(with = SHARED)
    void aBusySubscriberHoldsUpNoItem(StageKind kind) {
        Gate gate = rig.gate();
        rig.subscribe(kind.from(sink, rig.single())).onEach(item -> gate.pass());
        rig.start(() -> sink.offer(-1));
        gate.awaitArrivals(1);
        Probe<Integer> free = rig.subscribe(kind.from(sink, rig.single()));

        for (int item = 0; item < 20; item++) {
            sink.offer(item);
            assertThat(free.items.await(item + 1)).isEqualTo(upTo(item + 1));
        }
    }

    @Test
    void anItemWhoseSubscriberLeavesBeforeItsTaskRunsGoesToAnother() {
        ManualExecutor executor = new ManualExecutor();
        Flux<Integer> flux = RingFlux.from(sink, Schedulers.fromExecutor(executor));
        Probe<Integer> leaver = rig.subscribe(flux);
        Probe<Integer> stayer = rig.subscribe(flux);
        sink.offer(0);

        leaver.cancel();
        executor.runAll();

        assertThat(leaver.itemsAndDiscards()).isEmpty();
        assertThat(stayer.items.all()).containsExactly(0);
    }

    @Test
    void anItemWhoseTaskIsRejectedGoesToAnother() {
        WatchedScheduler rejecting = new WatchedScheduler(rig.single());
        rejecting.rejectTasksAfter(0);
        Probe<Integer> rejected = rig.subscribe(RingFlux.from(sink, rejecting));
        Probe<Integer> other = rig.subscribe(RingFlux.from(sink), 0);

        sink.offer(0);
        other.request(1);

        assertThat(rejected.awaitError()).isInstanceOf(RejectedExecutionException.class);
        assertThat(other.items.all()).containsExactly(0);
    }

    @EachStage(with = SHARED)
    void everySubscriberHearsOfTheEndOnceTheItemsAreGone(StageKind kind) {
        Probe<Integer> withoutDemand = rig.subscribe(inline(kind), 0);
        sink.offer(0);
        sink.error(new Failure("producer"));
        assertThat(withoutDemand.hasEnded()).isFalse();

        assertThat(rig.subscribe(inline(kind).take(1)).awaitCompletion()).containsExactly(0);

        assertThat(withoutDemand.awaitError()).hasMessage("producer");
        assertThat(rig.subscribe(inline(kind), 0).awaitError()).hasMessage("producer");
    }

    @Test
    void theEndReachesThousandsOfSubscribersWithNoDeepStack() {
        List<Probe<Integer>> probes =
                Stream.generate(() -> rig.subscribe(sink, 0)).limit(3000).toList();
        sink.offer(0);
        sink.complete();

        probes.get(0).request(1);

        assertThat(probes).allSatisfy(probe -> assertThat(probe.awaitEnd()).isNull());
    }

    @EachStage(with = SHARED)
    void aSubscriberThatHasLeftIsNotRetained(StageKind kind) {
        Probe<Integer> probe = new Probe<>(1);
        inline(kind).subscribe(probe);
        probe.cancel();
        Reference<Object> reference = new WeakReference<>(probe);
        probe = null;

        Await.collected(reference);

        assertThat(sink.offer(0)).isEqualTo(OK);
    }

    @Test
    void aSlowDependentHoldsBackNeitherAnItemNorTheNextResume() {
        RingSink<Integer> small = RingSink.builder(2).shared().build();
        upTo(2).forEach(small::offer);
        Gate dependent = rig.gate();
        small.whenWritable().thenRun(dependent::pass);
        Probe<Integer> first = rig.subscribe(small, 0);
        rig.start(() -> first.request(1));
        dependent.awaitArrivals(1);
        assertThat(first.items.all()).containsExactly(0);

        small.offer(2);
        CompletableFuture<Void> writable = small.whenWritable().toCompletableFuture();
        assertThat(writable).isNotDone();

        assertThat(rig.subscribe(small).items.all()).containsExactly(1, 2);
        assertThat(writable).isDone();
    }

    @Test
    void subscribersThatOfferFromOnNextDoNotDeepenTheStack() {
        Log<Long> depths = new Log<>();
        for (int subscriber = 0; subscriber < 200; subscriber++) {
            rig.subscribe(sink).onEach(item -> {
                depths.add(Items.stackDepth());
                if (item < 299) {
                    sink.offer(item + 1);
                }
            });
        }

        sink.offer(0);

        assertThat(depths.all()).hasSize(300).allMatch(depth -> depth < Items.stackDepth() + 50);
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1})
    void producersResumeWhileEverySubscriberThatTookAnItemIsBusy(int low) {
        RingSink<Integer> small =
                RingSink.builder(2).watermarks(Watermarks.of(low, 2)).shared().build();
        upTo(2).forEach(small::offer);
        CompletableFuture<Void> writable = small.whenWritable().toCompletableFuture();
        Gate busy = rig.gate();

        for (int taken = 1; taken <= 2; taken++) {
            Probe<Integer> probe = rig.subscribe(small, 0).onEach(item -> busy.pass());
            rig.start(() -> probe.request(1));
            busy.awaitArrivals(taken);
        }

        assertThat(writable).isDone();
    }

    @Test
    void anOfferFromOnNextReachesASubscriberOnAnotherThreadAtOnce() {
        Probe<Integer> other = rig.subscribe(RingFlux.from(sink, rig.single()), 0);
        Probe<Integer> parent = rig.subscribe(sink, 1).onEach(item -> {
            other.request(1);
            sink.offer(item + 1);
            other.items.await(1);
        });

        sink.offer(0);

        assertThat(parent.items.all()).containsExactly(0);
        assertThat(other.items.all()).containsExactly(1);
    }
}
