package io.ringflow.reactor;

import static io.ringflow.reactor.Items.upTo;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import reactor.core.publisher.Flux;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/** A stage holds only the threads that it uses, and finds a free one whoever has blocked the others. */
class ThreadsTest {
    @RegisterExtension
    final Rig rig = new Rig();

    private final Source source = new Source();
    private final Gate gate = rig.gate();

    private void blockThreads(Scheduler scheduler, int count) {
        upTo(count).forEach(stranger -> scheduler.schedule(gate::pass));
        gate.awaitArrivals(count);
    }

    @ParameterizedTest
    @EnumSource
    void anItemGetsTheThreadThatStrangersLeftFree(Rival rival) {
        Scheduler elastic = rig.elastic(4);
        Probe<Integer> probe = rig.subscribe(source.transform(rival.mapOrdered(item -> item, elastic, 4)));
        blockThreads(elastic, 3);

        source.sendNext(1);

        assertThat(probe.items.await(1)).containsExactly(0);
    }

    @ParameterizedTest
    @EnumSource
    void publishOnEmitsOnAnotherThreadThanASourceOnTheSameScheduler(Rival rival) {
        Scheduler parallel = rig.parallel(2);
        Flux<Boolean> apart = Flux.just(0)
                .hide()
                .map(item -> Thread.currentThread())
                .subscribeOn(parallel)
                .transform(rival.publishOn(parallel, 16))
                .map(sender -> sender != Thread.currentThread());
        // The first streams show which thread is which.
        apart.repeat(3).blockLast();

        for (int strangers = 0; strangers < 8; strangers++) {
            upTo(strangers).forEach(stranger -> parallel.createWorker().dispose());
            assertThat(apart.blockLast()).isTrue();
        }
    }

    @Test
    void anIdleMapOrderedHoldsNoWorker() {
        WatchedScheduler elastic = new WatchedScheduler(rig.elastic(8));
        Probe<Integer> probe =
                rig.subscribe(source.transform(RingFlux.mapOrdered(item -> gate.passIf(true, item), elastic, 4)));
        assertThat(elastic.openWorkers()).isZero();
        source.sendNext(4);
        gate.awaitArrivals(4);
        assertThat(elastic.openWorkers()).isEqualTo(4);

        gate.open();

        assertThat(probe.items.await(4)).isEqualTo(upTo(4));
        elastic.awaitNoWorkers();
        assertThat(probe.hasEnded()).isFalse();
    }

    @ParameterizedTest
    @EnumSource
    void aMapperMayWaitForANestedStreamOnTheSameSmallPool(Rival rival) {
        Scheduler elastic = rig.elastic(4);
        Function<Integer, List<Integer>> nested = count -> Flux.range(0, count)
                .transform(rival.mapOrdered(item -> item, elastic, 2))
                .collectList()
                .block();

        Probe<List<Integer>> probe = rig.subscribe(Flux.just(2).hide().transform(rival.mapOrdered(nested, elastic, 4)));

        assertThat(probe.awaitCompletion()).containsExactly(upTo(2));
    }

    @ParameterizedTest
    @EnumSource
    void asManyBlockingSubscribersRunAsThePoolHasThreads(Rival rival) {
        Scheduler elastic = rig.elastic(20);
        List<Probe<Integer>> probes = upTo(20).stream()
                .map(stream -> rig.subscribe(Flux.range(0, 8)
                        .hide()
                        .concatWith(Flux.never())
                        .transform(rival.publishOn(elastic, 16))
                        .doOnNext(item -> gate.pass())))
                .toList();

        gate.awaitArrivals(20);

        gate.open();
        probes.forEach(probe -> assertThat(probe.items.await(8)).isEqualTo(upTo(8)));
    }

    @ParameterizedTest
    @EnumSource
    void anIdlePublishOnHoldsOneWorker(Rival rival) {
        WatchedScheduler elastic = new WatchedScheduler(rig.elastic(4));
        Probe<Integer> probe =
                rig.subscribe(Flux.range(0, 100).concatWith(Flux.never()).transform(rival.publishOn(elastic, 8)), 0);
        assertThat(elastic.openWorkers()).isOne();

        probe.request(Long.MAX_VALUE);

        assertThat(probe.items.await(100)).isEqualTo(upTo(100));
        Await.until("one worker to be left", () -> elastic.openWorkers() == 1);
        probe.cancel();
        elastic.awaitNoWorkers();
    }

    @ParameterizedTest
    @EnumSource
    void publishOnRefillsWhenEveryOtherThreadIsBlocked(Rival rival) {
        Scheduler elastic = rig.elastic(3);
        // A full pool prefers its oldest threads, so a second worker is queued behind a stranger.
        blockThreads(elastic, 2);
        Probe<Integer> probe = rig.subscribe(Flux.range(0, 100).hide().transform(rival.publishOn(elastic, 8)), 0);

        probe.request(Long.MAX_VALUE);

        assertThat(probe.awaitCompletion()).isEqualTo(upTo(100));
    }

    @ParameterizedTest
    @EnumSource
    void aTimedSourceNeverRunsOutOfDemandWhenEveryOtherThreadIsBlocked(Rival rival) {
        Scheduler scheduler = rig.elastic(2);
        blockThreads(scheduler, 1);
        Probe<Integer> probe = rig.subscribe(source.transform(rival.publishOn(scheduler, 16)));

        for (int count = 1; count <= 100; count++) {
            assertThat(source.outstanding()).as("the demand for item %d", count).isPositive();
            source.sendNext(1);
            probe.items.await(count);
            upTo(2).forEach(Items::dawdle);
        }
    }

    @ParameterizedTest
    @EnumSource
    void thousandsOfBlockingCallsRunAtOnceOnAFewTasksEach(Rival rival) {
        int calls = VirtualThreads.EXIST ? 20_000 : 2000;
        ExecutorService threads = VirtualThreads.EXIST ? VirtualThreads.newExecutor() : Executors.newCachedThreadPool();
        AtomicInteger tasks = new AtomicInteger();
        Scheduler counting = Schedulers.fromExecutor(task -> {
            tasks.incrementAndGet();
            threads.execute(task);
        });
        try {
            Probe<Integer> probe = rig.subscribe(
                    Flux.range(0, calls).transform(rival.mapOrdered(item -> gate.passIf(true, item), counting, calls)));
            gate.awaitArrivals(calls);

            gate.open();

            assertThat(probe.awaitCompletion()).isEqualTo(upTo(calls));
            assertThat(tasks.get()).isBetween(calls, 4 * calls);
        } finally {
            threads.shutdown();
        }
    }
}
