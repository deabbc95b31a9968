package io.ringflow.reactor;

import static io.ringflow.reactor.Items.failIf;
import static io.ringflow.reactor.Items.threadName;
import static io.ringflow.reactor.Items.upTo;
import static io.ringflow.reactor.StageKind.BOUND;
import static io.ringflow.reactor.StageKind.Trait.HANDS_OFF;
import static io.ringflow.reactor.StageKind.Trait.OPERATOR;
import static io.ringflow.reactor.StageKind.Trait.PROCESSOR;
import static io.ringflow.reactor.StageKind.Trait.SCHEDULED;
import static io.ringflow.reactor.StageKind.Trait.SINK;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.reactor.Items.Failure;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.RejectedExecutionException;
import java.util.stream.Stream;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.reactivestreams.Subscription;
import reactor.core.Exceptions;
import reactor.core.publisher.Flux;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;
import reactor.test.scheduler.VirtualTimeScheduler;

/** A stage works on any scheduler, takes no more of it than it needs, and gives back all that it takes. */
class GoodGuestTest {
    @RegisterExtension
    final Rig rig = new Rig();

    private final Source source = new Source();
    private final Gate gate = rig.gate();

    @EachStage
    void idleSubscriptionsScheduleNothingAndWakeAtOnce(StageKind kind) {
        VirtualTimeScheduler time = VirtualTimeScheduler.create();
        WatchedScheduler scheduler = new WatchedScheduler(time);
        List<Source> sources = Stream.generate(Source::new).limit(10).toList();
        List<Probe<Integer>> probes = sources.stream()
                .map(each -> rig.subscribe(kind.apply(each, scheduler)))
                .toList();
        time.advanceTimeBy(Duration.ofSeconds(5));
        assertThat(scheduler.tasks()).isZero();

        sources.forEach(each -> each.sendNext(1));
        int tasks = scheduler.tasks();
        time.advanceTimeBy(Duration.ofSeconds(5));
        assertThat(scheduler.tasks()).isEqualTo(tasks);

        sources.forEach(each -> each.sendNext(1));
        assertThat(probes).allSatisfy(probe -> assertThat(probe.items.all()).containsExactly(0, 1));
    }

    @EachStage(with = SCHEDULED)
    void tasksRunOutWhenTheSourceOrTheDemandDoes(StageKind kind) {
        ManualExecutor executor = new ManualExecutor();
        Flux<Integer> thenQuiet = Flux.range(0, 5000).concatWith(Flux.never());
        Probe<Integer> probe = rig.subscribe(kind.apply(thenQuiet, Schedulers.fromExecutor(executor)), 2500);

        executor.runAll();
        assertThat(probe.items.size()).isEqualTo(2500);

        probe.request(Long.MAX_VALUE);
        executor.runAll();
        assertThat(probe.items.all()).isEqualTo(upTo(5000));
    }

    @EachStage(with = SCHEDULED)
    void worksOnEveryKindOfScheduler(StageKind kind) {
        List<Scheduler> schedulers = List.of(
                rig.single(),
                rig.elastic(1),
                rig.elastic(4),
                Schedulers.immediate(),
                Schedulers.fromExecutor(Runnable::run),
                Schedulers.fromExecutor(rig.pool(3)),
                Schedulers.fromExecutor(rig.pool(3), true),
                VirtualTimeScheduler.create());

        assertThat(schedulers).allSatisfy(scheduler -> {
            Flux<Integer> twice = kind.apply(kind.apply(Flux.range(0, 300), scheduler), scheduler);
            assertThat(rig.subscribe(twice).awaitCompletion()).isEqualTo(upTo(300));
        });
    }

    @EachStage(with = SCHEDULED)
    void sharesASingleThreadWithItsSource(StageKind kind) {
        Scheduler single = rig.single();

        Probe<Integer> probe = rig.subscribe(kind.apply(Flux.range(0, 2000).subscribeOn(single), single));

        assertThat(probe.awaitCompletion()).isEqualTo(upTo(2000));
    }

    /** The slow items end a worker's turn again and again, and an inline scheduler runs each next turn at once. */
    @EachStage
    void inlineWorkLoopsAndNeverRecurses(StageKind kind) {
        Log<Long> depths = new Log<>();
        Probe<Integer> probe = rig.probe(1);
        probe.onEach(item -> {
            if (item % 100 == 0) {
                depths.add(Items.dawdle(Items.stackDepth()));
            }
            probe.request(1);
        });

        kind.apply(Flux.range(0, 10_000), Schedulers.immediate()).subscribe(probe);

        assertThat(probe.awaitCompletion()).hasSize(10_000);
        assertThat(Collections.max(depths.all()) - Items.stackDepth()).isLessThan(100);
    }

    @EachStage(with = SCHEDULED)
    void handsItsThreadBackWhileTheSubscriberIsSlow(StageKind kind) {
        checkThatAnotherTaskGetsATurn(kind, rig.<Integer>probe(Long.MAX_VALUE).onEach(Items::dawdle));
    }

    @EachStage(with = SCHEDULED)
    void handsItsThreadBackWhileTheSubscriberIsFast(StageKind kind) {
        checkThatAnotherTaskGetsATurn(kind, rig.probe(Long.MAX_VALUE));
    }

    private void checkThatAnotherTaskGetsATurn(StageKind kind, Probe<Integer> probe) {
        Scheduler single = rig.single();
        single.schedule(
                () -> kind.apply(Flux.range(0, Integer.MAX_VALUE), single).subscribe(probe));
        Await.until("steady traffic", () -> probe.items.size() > 3 * BOUND);
        Log<Boolean> turns = new Log<>();

        single.schedule(() -> turns.add(probe.hasEnded()));

        assertThat(turns.await(1)).containsExactly(false);
    }

    @EachStage(without = SCHEDULED)
    void withNoSchedulerSignalsRunOnTheSignallingThread(StageKind kind) {
        Log<Thread> threads = new Log<>();
        Runnable noteThread = () -> threads.add(Thread.currentThread());
        Probe<Integer> probe = rig.subscribe(kind.apply(source, rig.single()), 1)
                .onEach(item -> noteThread.run())
                .onEnd(noteThread);
        source.sendNext(2);
        source.complete();

        Thread requester = rig.start(() -> probe.request(1));

        assertThat(threads.await(3)).containsExactly(Thread.currentThread(), requester, requester);
    }

    @EachStage(with = HANDS_OFF)
    void aHandOffSignalsOnlyOnTheScheduler(StageKind kind) {
        Log<String> threads = new Log<>();
        Flux<Integer> failing = Flux.range(0, 100).concatWith(Flux.error(new Failure("source")));

        new Pace(List.of(3L), false)
                .consume(kind.apply(failing, rig.parallel(2)).doOnEach(signal -> threads.add(threadName())));

        assertThat(threads.all()).hasSize(101).allMatch(name -> name.startsWith(Rig.THREAD_PREFIX));
    }

    @EachStage(with = SCHEDULED)
    void cancelDoesNotInterruptTheSubscriber(StageKind kind) {
        WatchedScheduler scheduler = new WatchedScheduler(rig.parallel(2));
        Log<Boolean> interrupted = new Log<>();
        Probe<Integer> probe = rig.subscribe(kind.apply(source, scheduler)).onEach(item -> {
            gate.pass();
            interrupted.add(Thread.currentThread().isInterrupted());
        });
        source.sendNext(1);
        gate.awaitArrivals(1);

        probe.cancel();
        gate.open();

        assertThat(interrupted.await(1)).containsExactly(false);
        scheduler.awaitNoWorkers();
    }

    @EachStage(with = SCHEDULED, without = PROCESSOR)
    void workersAreDisposedOnEveryExit(StageKind kind) {
        WatchedScheduler scheduler = new WatchedScheduler(rig.parallel(2));
        Flux<Integer> items = Flux.range(0, 100);
        Probe<Integer> idle = rig.subscribe(kind.apply(Flux.never(), scheduler));
        assertThat(scheduler.openWorkers()).isEqualTo(kind.is(HANDS_OFF) ? 1 : 0);

        idle.cancel();
        rig.subscribe(kind.apply(Flux.empty(), scheduler)).awaitCompletion();
        rig.subscribe(kind.apply(items, scheduler)).awaitCompletion();
        rig.subscribe(kind.apply(items.concatWith(Flux.error(new Failure("source"))), scheduler))
                .awaitError();
        rig.subscribe(kind.apply(items, scheduler).take(50, false)).awaitCompletion();
        rig.subscribe(kind.apply(items, scheduler).doOnSubscribe(Subscription::cancel));

        scheduler.awaitNoWorkers();
    }

    @EachStage(with = {OPERATOR, SCHEDULED})
    void workersAreDisposedAfterAnOverflow(StageKind kind) {
        WatchedScheduler scheduler = new WatchedScheduler(rig.parallel(2));
        Probe<Integer> probe = rig.subscribe(kind.apply(source, scheduler), 0);

        source.sendNext(BOUND + 1);

        assertThat(probe.awaitError()).matches(Exceptions::isOverflow);
        scheduler.awaitNoWorkers();
    }

    @EachStage(with = {OPERATOR, SCHEDULED})
    void workersAreDisposedIfTheSourceThrowsFromSubscribe(StageKind kind) {
        WatchedScheduler scheduler = new WatchedScheduler(rig.parallel(2));
        Flux<Integer> broken = Flux.from(subscriber -> failIf(true, "subscribe"));

        assertThat(rig.subscribe(kind.apply(broken, scheduler)).awaitError()).hasMessage("subscribe");
        scheduler.awaitNoWorkers();
    }

    @EachStage(with = SCHEDULED, without = PROCESSOR)
    void aRefusedWorkerIsAnErrorAndTheOthersAreDisposed(StageKind kind) {
        WatchedScheduler scheduler = new WatchedScheduler(Schedulers.immediate());
        scheduler.refuseWorkersBeyond(kind.is(HANDS_OFF) && !kind.is(SINK) ? 1 : 0);

        assertThat(rig.subscribe(kind.apply(Flux.range(0, 1000), scheduler)).awaitError())
                .isInstanceOf(RejectedExecutionException.class);
        scheduler.awaitNoWorkers();
    }
}
