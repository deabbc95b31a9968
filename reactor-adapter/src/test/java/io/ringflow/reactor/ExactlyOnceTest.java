package io.ringflow.reactor;

import static io.ringflow.reactor.Items.failIf;
import static io.ringflow.reactor.Items.upTo;
import static io.ringflow.reactor.StageKind.BOUND;
import static io.ringflow.reactor.StageKind.Trait.PROCESSOR;
import static io.ringflow.reactor.StageKind.Trait.SCHEDULED;
import static io.ringflow.reactor.StageKind.Trait.SHARED;
import static io.ringflow.reactor.StageKind.Trait.SINK;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.reactor.Items.Failure;
import java.lang.ref.WeakReference;
import java.util.List;
import java.util.concurrent.RejectedExecutionException;
import org.junit.jupiter.api.extension.RegisterExtension;
import reactor.core.publisher.Flux;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/** Each item that a stage accepts is passed on or discarded, once, however the stream ends. */
class ExactlyOnceTest {
    @RegisterExtension
    final Rig rig = new Rig();

    private final Source source = new Source();
    private final ManualExecutor executor = new ManualExecutor();
    private final WatchedScheduler manual = new WatchedScheduler(Schedulers.fromExecutor(executor));

    private Probe<Integer> holdFive(Flux<Integer> stage, Probe<Integer> probe) {
        stage.subscribe(probe);
        source.sendNext(5);
        executor.runAll();
        return probe;
    }

    private Probe<Integer> holdFive(StageKind kind) {
        return holdFive(kind.apply(source, manual), rig.probe(0));
    }

    @EachStage
    void passesEverythingOnAndDiscardsNothing(StageKind kind) {
        Probe<Integer> probe =
                new Pace(List.of(1L, 50L, 3L), true).consume(kind.apply(Flux.range(0, 2000), rig.parallel(2)));

        assertThat(probe.awaitCompletion()).isEqualTo(upTo(2000));
        assertThat(probe.discards.all()).isEmpty();
    }

    @EachStage(without = SHARED)
    void cancelDiscardsWithoutTheBusyWorkerAndALeftoverTaskDoesNothing(StageKind kind) {
        Probe<Integer> probe = rig.subscribe(kind.apply(source, manual), kind.is(SCHEDULED) ? 5 : 0);
        source.sendNext(5);

        probe.cancel();
        assertThat(probe.discards.takeAll()).containsExactlyInAnyOrderElementsOf(upTo(5));

        executor.runAll();
        assertThat(probe.itemsAndDiscards()).isEmpty();
        assertThat(probe.hasEnded()).isFalse();
        assertThat(manual.openWorkers()).isZero();
    }

    @EachStage(without = SHARED)
    void cancelInsideOnNextDiscardsTheRest(StageKind kind) {
        Probe<Integer> probe = holdFive(kind);
        probe.onEach(item -> probe.cancel()).request(5);
        executor.runAll();

        assertThat(probe.items.all()).containsExactly(0);
        assertThat(probe.discards.all()).containsExactlyInAnyOrder(1, 2, 3, 4);
    }

    @EachStage(without = SHARED)
    void cancelAfterTheSourceHasCompletedDiscardsOnce(StageKind kind) {
        Probe<Integer> probe = holdFive(kind);
        source.complete();

        probe.cancel();
        probe.cancel();
        probe.request(5);
        executor.runAll();

        assertThat(probe.discards.all()).containsExactlyInAnyOrderElementsOf(upTo(5));
        assertThat(probe.items.all()).isEmpty();
        assertThat(probe.hasEnded()).isFalse();
    }

    @EachStage(without = SINK)
    void cancelReachesTheSourceAndWhatItStillSendsIsDiscarded(StageKind kind) {
        Probe<Integer> probe = rig.subscribe(kind.apply(source, manual));

        probe.cancel();
        source.sendNext(2);
        source.fail(new Failure("too late"));

        assertThat(source.isCancelled()).isTrue();
        assertThat(probe.discards.all()).containsExactly(0, 1);
        assertThat(rig.takeStrayError()).hasMessage("too late");
    }

    @EachStage(without = SINK)
    void anErrorThatWaitedBehindItemsIsDroppedAtCancel(StageKind kind) {
        Probe<Integer> probe = holdFive(kind);
        source.fail(new Failure("waiting"));

        probe.cancel();

        assertThat(rig.takeStrayError()).hasMessage("waiting");
        assertThat(probe.hasEnded()).isFalse();
    }

    @EachStage(with = SCHEDULED)
    void anItemForADisposedSchedulerBringsARejection(StageKind kind) {
        Scheduler scheduler = rig.parallel(2);
        Probe<Integer> probe = rig.subscribe(kind.apply(source, scheduler));
        scheduler.dispose();

        source.sendNext(1);

        assertThat(probe.awaitError()).isInstanceOf(RejectedExecutionException.class);
        assertThat(probe.discards.all()).isEqualTo(upTo(kind.is(SHARED) ? 0 : 1));
        assertThat(source.isCancelled()).isEqualTo(!kind.is(SINK));
    }

    @EachStage(with = SCHEDULED, without = SHARED)
    void aRejectionDiscardsWhatIsHeld(StageKind kind) {
        Probe<Integer> probe = holdFive(kind);
        manual.rejectTasksAfter(0);

        source.sendNext(1);
        probe.request(1);

        assertThat(probe.awaitError()).isInstanceOf(RejectedExecutionException.class);
        assertThat(probe.discards.all()).containsExactlyInAnyOrderElementsOf(upTo(6));
        assertThat(manual.openWorkers()).isZero();
    }

    @EachStage(with = SCHEDULED, without = SINK)
    void whicheverTaskIsRejectedEveryItemIsAccountedFor(StageKind kind) {
        for (int accepted = 0; accepted < 12; accepted++) {
            Log<Integer> sent = new Log<>();
            manual.rejectTasksAfter(accepted);
            Probe<Integer> probe = rig.subscribe(kind.apply(Flux.range(0, 1000).doOnNext(sent::add), manual), 0);
            do {
                probe.request(3);
                executor.runAll();
            } while (!probe.hasEnded());

            assertThat(probe.awaitError()).isInstanceOf(RejectedExecutionException.class);
            assertThat(probe.itemsAndDiscards()).containsExactlyInAnyOrderElementsOf(sent.all());
            assertThat(manual.openWorkers()).isZero();
        }
    }

    @EachStage(without = SHARED)
    void aDiscardHookThatThrowsStillGetsEveryItem(StageKind kind) {
        Log<Integer> seen = new Log<>();
        Flux<Integer> stage =
                kind.apply(source, manual).doOnDiscard(Integer.class, item -> failIf(seen.note(item) == 1, item));

        holdFive(stage, rig.probe(0)).cancel();

        assertThat(seen.all()).containsExactlyInAnyOrderElementsOf(upTo(5));
    }

    @EachStage(without = SHARED)
    void aSubscriberThatThrowsHasCancelled(StageKind kind) {
        Probe<Integer> probe = holdFive(kind).onEach(item -> failIf(item == 1, item));

        probe.request(5);
        executor.runAll();

        assertThat(rig.takeStrayError()).hasMessage("1");
        assertThat(probe.items.all()).containsExactly(0, 1);
        assertThat(probe.discards.all()).containsExactlyInAnyOrder(2, 3, 4);
        assertThat(probe.hasEnded()).isFalse();
        assertThat(source.isCancelled()).isEqualTo(!kind.is(SINK));
        assertThat(manual.openWorkers()).isZero();
    }

    @EachStage
    void whatATerminalSignalThrowsIsReportedAndDoesNotReachTheSource(StageKind kind) {
        Probe<Integer> probe = rig.subscribe(kind.apply(source, manual)).onEnd(() -> failIf(true, "onComplete"));

        source.complete();
        executor.runAll();

        assertThat(probe.awaitCompletion()).isEmpty();
        assertThat(rig.takeStrayError()).hasMessage("onComplete");
        assertThat(manual.openWorkers()).isZero();
    }

    @EachStage(without = SINK)
    void aSourceThatThrowsFromRequestEndsTheStream(StageKind kind) {
        Probe<Integer> probe = rig.subscribe(kind.apply(source, manual), 0);
        source.sendNext(BOUND);
        source.onRequest(count -> failIf(true, "request"));

        probe.request(BOUND - 1);
        executor.runAll();

        assertThat(probe.awaitError()).hasMessage("request");
        assertThat(probe.itemsAndDiscards()).containsExactlyInAnyOrderElementsOf(upTo(BOUND));
    }

    @EachStage(without = SINK)
    void aSourceThatThrowsFromCancelCostsNoDiscard(StageKind kind) {
        source.onCancel(() -> failIf(true, "cancel"));
        Probe<Integer> probe = holdFive(kind);

        probe.cancel();

        assertThat(rig.takeStrayError()).hasMessage("cancel");
        assertThat(probe.discards.all()).containsExactlyInAnyOrderElementsOf(upTo(5));
    }

    @EachStage(without = SINK)
    void anItemThatHasGoneOutIsNotRetained(StageKind kind) {
        Probe<Integer> probe = rig.subscribe(kind.apply(source, manual));
        source.send(1_000_000);
        executor.runAll();

        Await.collected(new WeakReference<>(probe.items.takeAll().get(0)));

        source.send(1_000_001);
        executor.runAll();
        assertThat(probe.items.all()).containsExactly(1_000_001);
    }

    @EachStage(with = SCHEDULED, without = SHARED)
    void anItemForADisposedSchedulerBringsARejectionWithoutDemand(StageKind kind) {
        Scheduler scheduler = rig.parallel(2);
        Probe<Integer> probe = rig.subscribe(kind.apply(source, scheduler), 0);
        scheduler.dispose();

        source.sendNext(1);

        assertThat(probe.awaitError()).isInstanceOf(RejectedExecutionException.class);
        assertThat(probe.discards.all()).containsExactly(0);
    }

    @EachStage(
            with = SCHEDULED,
            without = {SHARED, PROCESSOR})
    void anItemBringsARejectionWhenADisposedSchedulerHasDroppedTheQueuedTasks(StageKind kind) {
        Scheduler scheduler = rig.single();
        Gate busy = rig.gate();
        scheduler.schedule(busy::pass);
        busy.awaitArrivals(1);
        Probe<Integer> probe = rig.subscribe(kind.apply(source, scheduler));
        source.sendNext(3);
        scheduler.dispose();

        source.sendNext(1);

        assertThat(probe.awaitError()).isInstanceOf(RejectedExecutionException.class);
        assertThat(probe.discards.all()).containsExactlyInAnyOrderElementsOf(upTo(4));
    }
}
