package io.ringflow.reactor;

import static io.ringflow.reactor.Items.upTo;
import static io.ringflow.reactor.StageKind.Trait.HANDS_OFF;
import static io.ringflow.reactor.StageKind.Trait.PROCESSOR;
import static io.ringflow.reactor.StageKind.Trait.SCHEDULED;
import static io.ringflow.reactor.StageKind.Trait.SINK;
import static io.ringflow.stream.OrderedOptions.concurrency;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.reactor.Items.Failure;
import io.ringflow.ring.Watermarks;
import io.ringflow.stream.RingProcessor;
import java.lang.reflect.Proxy;
import java.util.List;
import java.util.Random;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import reactor.core.Disposable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Hooks;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/** A full scheduler ends a stream only if no task of the stage is left to carry on, and then as it does in Reactor. */
class FullSchedulerTest {
    @RegisterExtension
    final Rig rig = new Rig();

    private final Source source = new Source();
    private final ManualExecutor executor = new ManualExecutor();
    private final WatchedScheduler manual = new WatchedScheduler(Schedulers.fromExecutor(executor));

    /** A scheduler made from an Executor reports each refusal to its error handler, too. */
    @AfterEach
    void takeRefusals() {
        assertThat(rig.uncaught.takeAll()).hasOnlyElementsOfType(RejectedExecutionException.class);
    }

    @ParameterizedTest
    @EnumSource
    void roomForOneTaskIsEnoughOnAnElasticScheduler(Rival rival) {
        Flux<Integer> flux = Flux.range(0, 300).hide().transform(rival.publishOn(rig.elastic(1, 1), 8));

        assertThat(rig.subscribe(flux.map(Items::dawdle)).awaitCompletion()).isEqualTo(upTo(300));
    }

    @EachStage(with = SCHEDULED)
    void roomForOneTaskIsEnoughWhateverThePaceOfRequests(StageKind kind) {
        executor.limitQueue(1);
        Random random = new Random(1);
        Probe<Integer> probe = rig.subscribe(kind.apply(Flux.range(0, 500), manual), 0);

        for (int step = 0; step < 100_000 && !probe.hasEnded(); step++) {
            if (random.nextBoolean()) {
                probe.request(1 + random.nextInt(8));
            } else {
                executor.runNext();
            }
        }

        assertThat(probe.awaitCompletion()).isEqualTo(upTo(500));
        executor.runAll();
        assertThat(manual.openWorkers()).isZero();
    }

    @EachStage(with = SCHEDULED)
    void aRunningTaskCarriesOnWhenNoOtherIsAccepted(StageKind kind) {
        Probe<Integer> probe =
                rig.subscribe(kind.apply(Flux.range(0, 40), manual).map(Items::dawdle));

        executor.limitQueue(0);
        executor.runAll();

        assertThat(probe.awaitCompletion()).isEqualTo(upTo(40));
        assertThat(manual.openWorkers()).isZero();
    }

    @EachStage(with = SCHEDULED, without = SINK)
    void aFullSchedulerIsNotAskedAgainForEachItem(StageKind kind) {
        Probe<Integer> probe = rig.subscribe(kind.apply(Flux.range(0, 20_000), manual));

        executor.limitQueue(0);
        executor.runAll();

        assertThat(probe.awaitCompletion()).hasSize(20_000);
        assertThat(rig.uncaught.size()).as("refusals").isLessThan(200);
    }

    /** The streams' spare tasks alone are enough to fill the queue. */
    @Test
    void busyStreamsOnAShortQueueAllGetTurns() {
        executor.limitQueue(8);
        Scheduler scheduler = Schedulers.fromExecutor(executor);
        List<AtomicInteger> counts =
                Stream.generate(AtomicInteger::new).limit(4).toList();
        counts.forEach(count -> rig.subscribe(Flux.range(0, Integer.MAX_VALUE)
                .transform(RingFlux.mapOrdered(Items::dawdle, scheduler, 2))
                .doOnNext(item -> count.incrementAndGet())
                .ignoreElements()));

        rig.start(executor::runAll);

        Await.until(() -> "turns for all of " + counts, () -> counts.stream().allMatch(count -> count.get() > 20));
    }

    @Test
    void aSingleWorkerStillMapsInOrder() {
        Log<Integer> mapped = new Log<>();
        executor.limitQueue(1);
        Probe<Integer> probe = rig.subscribe(Flux.range(0, 200_000)
                .transform(
                        RingFlux.mapOrdered(mapped::note, manual, concurrency(1).withWindow(1024))));

        executor.runAll();

        assertThat(probe.awaitCompletion()).hasSize(200_000);
        assertThat(mapped.all()).isSorted();
    }

    @Test
    void theWorkerThatRequestsStandsInForTheOneThatEmits() {
        source.answerUpTo(40, () -> {});
        Probe<Integer> probe = rig.subscribe(source.transform(RingFlux.publishOn(manual, Watermarks.of(0, 4))), 4);
        for (int task = 0; task < 100 && probe.items.size() < 4; task++) {
            executor.runNext();
        }

        executor.limitQueue(0);
        probe.request(36);
        executor.runAll();

        assertThat(probe.awaitCompletion()).isEqualTo(upTo(40));
        assertThat(manual.openWorkers()).isZero();
    }

    @EachStage(with = SCHEDULED, without = SINK)
    void aRefusedTaskIsTriedAgainWhileTheOnlyOtherIsBlockedInTheSource(StageKind kind) {
        Gate blocked = rig.gate();
        ExecutorService pool = rig.pool(4);
        AtomicInteger tasks = new AtomicInteger();
        AtomicBoolean full = new AtomicBoolean();
        Probe<Integer> probe = rig.subscribe(
                kind.apply(source, Schedulers.fromExecutor(task -> {
                    if (full.get()) {
                        throw new RejectedExecutionException("Full");
                    }
                    tasks.incrementAndGet();
                    pool.execute(() -> {
                        task.run();
                        tasks.decrementAndGet();
                    });
                })),
                0);
        source.sendNext(source.outstanding());
        source.onRequest(count -> blocked.pass());
        probe.request(100);
        blocked.awaitArrivals(1);
        probe.items.await(StageKind.BOUND);
        Await.until("the blocked task to be the only one", () -> tasks.get() == 1);

        full.set(true);
        source.sendNext(1);
        full.set(false);

        assertThat(rig.uncaught.size()).as("refusals").isPositive();
        assertThat(probe.items.await(StageKind.BOUND + 1)).isEqualTo(upTo(StageKind.BOUND + 1));
    }

    @EachStage(with = SCHEDULED, without = SINK)
    void withNoTaskLeftItEndsTheStream(StageKind kind) {
        Probe<Integer> probe = rig.subscribe(kind.apply(source, manual));
        executor.runAll();
        executor.limitQueue(0);

        source.sendNext(1);

        assertThat(probe.awaitError()).isInstanceOf(RejectedExecutionException.class);
        assertThat(probe.discards.all()).containsExactly(0);
        assertThat(source.isCancelled()).isTrue();
        assertThat(manual.openWorkers()).isZero();
    }

    /** A container's managed executor throws when it is asked about its lifetime. */
    @EachStage(with = {SCHEDULED, PROCESSOR})
    void anExecutorThatWillNotSayWhetherItIsShutDownIsTakenForRunning(StageKind kind) {
        ExecutorService managed = (ExecutorService) Proxy.newProxyInstance(
                getClass().getClassLoader(), new Class<?>[] {ExecutorService.class}, (self, method, arguments) -> {
                    executor.execute((Runnable) Items.failIf(!method.getName().equals("execute"), arguments)[0]);
                    return null;
                });
        executor.limitQueue(1);
        RingProcessor<Integer, ?> processor = kind.processor(managed);
        Probe<?> probe = rig.subscribe(processor);

        Flux.range(0, 100).subscribe(processor);
        executor.runAll();

        assertThat(probe.awaitCompletion()).hasSize(100);
    }

    /** The Scheduler is not disposed, and the pool shows its state only in a rejection that was wrapped. */
    @EachStage(with = SCHEDULED, without = SINK)
    void aPoolThatIsShutDownIsNotTakenForFull(StageKind kind) {
        ExecutorService pool = rig.pool(1);
        Scheduler wrapper = Schedulers.fromExecutor(task -> {
            try {
                pool.execute(task);
            } catch (RejectedExecutionException rejection) {
                throw new RejectedExecutionException("Not accepted", rejection);
            }
        });
        Flux<Integer> endless = kind.apply(Flux.range(0, Integer.MAX_VALUE), wrapper);

        Probe<Integer> probe =
                rig.subscribe(endless.doOnNext(item -> pool.shutdown()).ignoreElements());

        assertThat(probe.awaitError()).isInstanceOf(RejectedExecutionException.class);
    }

    /** With no demand the refused task has no work, so the stream goes on. */
    @EachStage(with = HANDS_OFF, without = SINK)
    void aTrampoliningWorkerThatWasRefusedIsNotUsedAgain(StageKind kind) {
        Probe<Integer> probe = rig.subscribe(kind.apply(source, Schedulers.fromExecutor(executor, true)), 0);
        source.sendNext(1);
        executor.runAll();
        executor.limitQueue(0);
        source.sendNext(1);
        executor.limitQueue(Integer.MAX_VALUE);

        probe.request(2);
        Await.until("both items", () -> !executor.runNext() && probe.items.size() == 2);

        assertThat(probe.items.all()).containsExactly(0, 1);
    }

    /** The feeder is held in {@code onNext} until the emitter has had its thread, and has given it back. */
    @Test
    void anEmitterThatComesBackWhileTheFeederStandsInNeitherSpinsNorStrandsAnItem() {
        Gate slow = rig.gate();
        Probe<Integer> probe = rig.subscribe(source.transform(RingFlux.publishOn(manual, Watermarks.of(4, 8))), 4)
                .onEach(item -> slow.passIf(item == 4, item));
        source.sendNext(8);
        while (probe.items.size() < 4) {
            executor.runNext();
        }
        executor.limitQueue(0);
        probe.request(4);
        rig.start(executor::runAll);
        slow.awaitArrivals(1);
        executor.limitQueue(Integer.MAX_VALUE);
        int tasks = manual.tasks();

        rig.start(() -> Await.until("the gate to open", () -> !executor.runNext() && probe.items.size() == 8));
        upTo(1000).forEach(Items::dawdle);
        assertThat(manual.tasks() - tasks).isLessThan(10);
        slow.open();

        assertThat(probe.items.await(8)).isEqualTo(upTo(8));
    }

    @ParameterizedTest
    @EnumSource
    void theSourcesErrorIsSuppressedInTheRejection(Rival rival) {
        Failure failure = new Failure("source");
        Probe<Integer> probe = rig.subscribe(source.transform(rival.publishOn(manual, 8)));
        executor.runAll();
        executor.limitQueue(0);

        source.fail(failure);

        assertThat(probe.awaitError())
                .isInstanceOf(RejectedExecutionException.class)
                .hasSuppressedException(failure);
    }

    @ParameterizedTest
    @EnumSource
    void theHookGetsTheItemWhoseTaskWasRefused(Rival rival) {
        Log<Object> hooked = new Log<>();
        Hooks.onOperatorError((error, item) -> {
            hooked.add(item);
            return error;
        });
        Probe<Integer> probe = rig.subscribe(source.transform(rival.publishOn(manual, 8)));
        source.sendNext(2);
        executor.runAll();
        executor.limitQueue(0);

        source.sendNext(1);

        assertThat(probe.awaitError()).isInstanceOf(RejectedExecutionException.class);
        assertThat(hooked.all()).containsExactly(2);
    }

    private static Scheduler withoutWorkers(Failure failure) {
        return new Scheduler() {
            @Override
            public Disposable schedule(Runnable task) {
                throw failure;
            }

            @Override
            public Worker createWorker() {
                throw failure;
            }
        };
    }

    @ParameterizedTest
    @EnumSource
    void whatCreateWorkerThrowsComesAsItIs(Rival rival) {
        Failure failure = new Failure("no worker");

        Flux<Integer> flux = Flux.range(0, 3).transform(rival.publishOn(withoutWorkers(failure), 8));

        assertThat(rig.subscribe(flux).awaitError()).isSameAs(failure);
    }

    @EachStage(with = SCHEDULED)
    void andSoInEveryStage(StageKind kind) {
        Failure failure = new Failure("no worker");

        assertThat(rig.subscribe(kind.apply(Flux.just(0), withoutWorkers(failure)))
                        .awaitError())
                .isSameAs(failure);
    }
}
