package io.ringflow.reactor;

import static io.ringflow.reactor.Items.upTo;
import static io.ringflow.reactor.StageKind.BOUND;
import static io.ringflow.reactor.StageKind.Trait.PROCESSOR;
import static io.ringflow.reactor.StageKind.Trait.SCHEDULED;
import static io.ringflow.reactor.StageKind.Trait.SINK;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.reactor.Items.Failure;
import java.util.List;
import org.junit.jupiter.api.extension.RegisterExtension;
import reactor.core.publisher.Flux;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/** Nothing waits for a batch, for demand that it does not need, or for a source that blocks in {@code request}. */
class PromptTest {
    @RegisterExtension
    final Rig rig = new Rig();

    private final Source source = new Source();
    private final Gate gate = rig.gate();

    /** A processor has no workers to keep apart, so only a pool with one queue leaves it a free thread. */
    private Flux<Integer> onTwoThreads(StageKind kind) {
        return kind.apply(source, kind.is(PROCESSOR) ? Schedulers.fromExecutor(rig.pool(2)) : rig.parallel(2));
    }

    @EachStage
    void eachLoneItemGoesThroughAtOnce(StageKind kind) {
        Probe<Integer> probe = rig.subscribe(onTwoThreads(kind));

        for (int count = 1; count <= 5 * BOUND; count++) {
            Await.until("a request", () -> source.outstanding() > 0);
            source.sendNext(1);
            assertThat(probe.items.await(count)).isEqualTo(upTo(count));
        }
    }

    @EachStage
    void completionNeedsNoDemand(StageKind kind) {
        assertThat(rig.subscribe(kind.apply(Flux.empty(), rig.single()), 0).awaitCompletion())
                .isEmpty();
    }

    @EachStage
    void anErrorNeedsNoDemand(StageKind kind) {
        Flux<Integer> failing = Flux.error(new Failure("source"));

        assertThat(rig.subscribe(kind.apply(failing, rig.single()), 0).awaitError())
                .hasMessage("source");
    }

    @EachStage
    void completionFollowsTheHeldItemsWithNoDemandToSpare(StageKind kind) {
        assertThat(endAfterThreeItems(kind, source::complete)).isNull();
    }

    @EachStage
    void anErrorFollowsTheHeldItemsWithNoDemandToSpare(StageKind kind) {
        assertThat(endAfterThreeItems(kind, () -> source.fail(new Failure("source"))))
                .hasMessage("source");
    }

    private Throwable endAfterThreeItems(StageKind kind, Runnable end) {
        Probe<Integer> probe = rig.subscribe(kind.apply(source, Schedulers.immediate()), 2);
        source.sendNext(3);
        end.run();
        assertThat(probe.hasEnded()).isFalse();

        probe.request(1);

        assertThat(probe.items.all()).containsExactly(0, 1, 2);
        return probe.awaitEnd();
    }

    @EachStage(without = SINK)
    void itemsGoOutWhileTheFirstRequestBlocks(StageKind kind) {
        Probe<Integer> probe = rig.probe(Long.MAX_VALUE);
        source.onRequest(count -> gate.pass());
        rig.start(() -> onTwoThreads(kind).subscribe(probe));
        gate.awaitArrivals(1);

        source.sendInLockstep(probe, BOUND);
        source.complete();

        assertThat(probe.awaitCompletion()).isEqualTo(upTo(BOUND));
        assertThat(gate.arrivals()).isOne();
    }

    /** Like a source that reads a socket inside {@code request}, from a peer that waits for each answer. */
    @EachStage(without = SINK)
    void itemsGoOutWhileEachRequestWaitsForThem(StageKind kind) {
        Probe<Integer> probe = rig.probe(Long.MAX_VALUE);
        source.onRequest(count -> source.sendInLockstep(probe, Math.min(count, 100 - source.sent())));

        onTwoThreads(kind).subscribe(probe);

        assertThat(probe.items.await(100)).isEqualTo(upTo(100));
    }

    /** Returns once the stage is stuck in its second request. */
    private Probe<Integer> fillAndBlockTheRefill(StageKind kind, long demand) {
        Probe<Integer> probe = rig.subscribe(onTwoThreads(kind), 0);
        source.sendNext(BOUND);
        source.onRequest(count -> gate.pass());
        rig.start(() -> probe.request(demand));
        gate.awaitArrivals(1);
        return probe;
    }

    @EachStage(without = SINK)
    void heldItemsGoOutWhileARefillBlocks(StageKind kind) {
        Probe<Integer> probe = fillAndBlockTheRefill(kind, Long.MAX_VALUE);

        assertThat(probe.items.await(BOUND)).isEqualTo(upTo(BOUND));
    }

    @EachStage(without = SINK)
    void newItemsAndCompletionGoOutWhileARefillBlocks(StageKind kind) {
        Probe<Integer> probe = fillAndBlockTheRefill(kind, Long.MAX_VALUE);

        source.sendInLockstep(probe, source.outstanding());
        source.complete();

        assertThat(probe.awaitCompletion()).hasSizeGreaterThan(BOUND).isEqualTo(upTo(source.sent()));
        assertThat(gate.arrivals()).isOne();
    }

    @EachStage(without = SINK)
    void cancelReachesASourceThatBlocksAndDiscardsAtOnce(StageKind kind) {
        Probe<Integer> probe = fillAndBlockTheRefill(kind, BOUND - 1);
        probe.items.await(BOUND - 2);

        probe.cancel();

        assertThat(source.isCancelled()).isTrue();
        Await.until("the discards", () -> probe.itemsAndDiscards().size() >= BOUND);
        assertThat(probe.itemsAndDiscards()).containsExactlyInAnyOrderElementsOf(upTo(BOUND));
        assertThat(gate.sawInterrupt()).isFalse();
    }

    @EachStage(without = SINK)
    void requestsAreSerialAndNeverInsideOnNextOnThreads(StageKind kind) {
        checkRequests(kind, rig.parallel(2));
    }

    @EachStage(with = SCHEDULED, without = SINK)
    void requestsAreSerialAndNeverInsideOnNextInline(StageKind kind) {
        checkRequests(kind, Schedulers.immediate());
    }

    /** Demand comes from inside {@code onNext} and from two other threads at once. */
    private void checkRequests(StageKind kind, Scheduler scheduler) {
        Probe<Integer> probe = rig.probe(0);
        Log<Boolean> nested = new Log<>();
        source.answerUpTo(3000, () -> nested.add(probe.isSignallingOnThisThread()));
        kind.apply(source, scheduler).subscribe(probe.onEach(item -> {
            if (item % 2 == 0) {
                probe.request(1);
            }
        }));

        rig.race(2, racer -> upTo(750).forEach(turn -> probe.request(1)));

        assertThat(probe.awaitCompletion()).isEqualTo(upTo(3000));
        assertThat(nested.all()).containsOnly(false);
        assertThat(source.sawOverlappingRequests()).isFalse();
    }

    @EachStage(with = SCHEDULED, without = SINK)
    void aSubscriberThatFeedsTheSourceFromOnNextBringsNoRequestInsideIt(StageKind kind) {
        ManualExecutor executor = new ManualExecutor();
        for (Scheduler scheduler : List.of(Schedulers.immediate(), Schedulers.fromExecutor(executor))) {
            Source loop = new Source();
            Probe<Integer> probe = rig.subscribe(kind.apply(loop, scheduler));
            Log<Long> requestsInsideOnNext = new Log<>();
            loop.onRequest(count -> {
                if (probe.isSignallingOnThisThread()) {
                    requestsInsideOnNext.add(count);
                }
            });
            probe.onEach(item -> loop.sendNext(loop.sent() < 100 ? Math.min(1, loop.outstanding()) : 0));

            while (loop.sent() < 100) {
                assertThat(loop.outstanding()).isPositive();
                loop.sendNext(1);
                executor.runAll();
            }

            assertThat(probe.items.all()).isEqualTo(upTo(100));
            assertThat(requestsInsideOnNext.all()).isEmpty();
        }
    }
}
