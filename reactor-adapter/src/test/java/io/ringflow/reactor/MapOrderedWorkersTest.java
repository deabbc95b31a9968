package io.ringflow.reactor;

import static io.ringflow.reactor.Items.failIf;
import static io.ringflow.reactor.Items.upTo;
import static io.ringflow.reactor.Options.eager;
import static io.ringflow.stream.OrderedOptions.concurrency;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.RepetitionInfo;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Flux;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/** How {@code mapOrdered} shares out its work, and what goes on while one of its threads is held up. */
class MapOrderedWorkersTest {
    /** Enough trivial items for the workers to be taking long runs. */
    private static final int WARM_UP = 20_000;

    @RegisterExtension
    final Rig rig = new Rig();

    private final Source source = new Source();
    private final Gate gate = rig.gate();

    private static Function<Flux<Integer>, Flux<Integer>> identity(Scheduler scheduler, int concurrency, int window) {
        return RingFlux.mapOrdered(
                item -> item, scheduler, concurrency(concurrency).withWindow(window));
    }

    @RepeatedTest(5)
    void slowItemsAfterManyTrivialOnesRunSideBySide() {
        Probe<Integer> probe = rig.subscribe(Flux.range(0, WARM_UP + 4)
                .transform(RingFlux.mapOrdered(
                        item -> gate.passIf(item >= WARM_UP, item), rig.parallel(4), concurrency(4))));

        gate.awaitArrivals(4);

        gate.open();
        assertThat(probe.awaitCompletion()).isEqualTo(upTo(WARM_UP + 4));
    }

    @ParameterizedTest
    @CsvSource({"1, 0", "1, 37", "1, 101", "2, 0", "2, 37", "2, 101", "4, 37"})
    void finishedResultsDoNotWaitBehindASlowItemOfTheirRun(int concurrency, int offset) {
        int slow = WARM_UP + offset;
        Probe<Integer> probe = rig.subscribe(Flux.range(0, 2 * WARM_UP)
                .transform(RingFlux.mapOrdered(
                        item -> gate.passIf(item == slow, item), rig.parallel(concurrency), concurrency(concurrency))));

        assertThat(probe.items.await(slow)).isEqualTo(upTo(slow));
    }

    @Test
    void finishedResultsGoOutOnDemandWhileEveryWorkerIsHeldUp() {
        Probe<Integer> probe = rig.subscribe(
                source.transform(RingFlux.mapOrdered(item -> gate.passIf(item >= 5, item), rig.parallel(2), eager(2))),
                0);
        source.sendNext(7);
        gate.awaitArrivals(2);

        probe.request(5);

        assertThat(probe.items.await(5)).isEqualTo(upTo(5));
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2})
    void aLongDrainOfFinishedResultsIsNotPutOffForASlowItem(int concurrency) {
        Probe<Integer> probe = rig.<Integer>probe(0).onEach(Items::dawdle);
        source.transform(RingFlux.mapOrdered(
                        (Integer item) -> gate.passIf(item >= 50, item), rig.parallel(concurrency), eager(concurrency)))
                .subscribe(probe);
        source.sendNext(50);

        probe.request(50);
        source.sendNext(concurrency);

        assertThat(probe.items.await(50)).isEqualTo(upTo(50));
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3})
    void runsNoMoreJobsThanTheConcurrency(int concurrency) {
        AtomicInteger running = new AtomicInteger();
        AtomicInteger most = new AtomicInteger();
        Function<Integer, Integer> mapper = item -> {
            most.accumulateAndGet(running.incrementAndGet(), Math::max);
            Items.dawdle(gate.passIf(true, item));
            running.decrementAndGet();
            return item;
        };
        Probe<Integer> probe = rig.subscribe(Flux.range(0, 100)
                .transform(
                        RingFlux.mapOrdered(mapper, Schedulers.fromExecutor(rig.pool(8)), concurrency(concurrency))));
        gate.awaitArrivals(concurrency);
        gate.open();

        assertThat(probe.awaitCompletion()).hasSize(100);
        assertThat(most).hasValue(concurrency);
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 8})
    void resultsGoOutWhileTheFirstRequestBlocks(int concurrency) {
        Probe<Integer> probe = rig.probe(Long.MAX_VALUE);
        source.onRequest(count -> gate.pass());
        Flux<Integer> results = source.transform(identity(rig.parallel(2), concurrency, 64));
        rig.start(() -> results.subscribe(probe));
        gate.awaitArrivals(1);

        source.sendInLockstep(probe, 64);

        assertThat(probe.items.all()).isEqualTo(upTo(64));
        assertThat(source.requests.all()).containsExactly(64L);
    }

    /** Like a source that reads a socket inside {@code request}, from a peer that waits for each answer. */
    @ParameterizedTest
    @CsvSource({"1, 2", "2, 2", "3, 2", "8, 2", "8, 3", "2, 4"})
    void resultsGoOutWhileEachRequestWaitsForThem(int concurrency, int threads) {
        Probe<Integer> probe = rig.probe(Long.MAX_VALUE);
        source.onRequest(count -> source.sendInLockstep(probe, Math.min(count, 200 - source.sent())));

        source.transform(identity(rig.parallel(threads), concurrency, 16)).subscribe(probe);

        assertThat(probe.items.await(200)).isEqualTo(upTo(200));
    }

    /** Which workers share a thread is a matter of chance, so the rows with more workers than threads come often. */
    static Stream<Arguments> workersAndThreads() {
        return IntStream.rangeClosed(1, 24).mapToObj(row -> Arguments.of(1 + row % 6, row % 5 == 0 ? 4 : 2));
    }

    @ParameterizedTest
    @MethodSource("workersAndThreads")
    void aSlowItemHoldsUpNoLaterJobWhileAThreadIsFree(int spareWorkers, int threads) {
        Log<Integer> mapped = new Log<>();
        rig.subscribe(source.transform(RingFlux.mapOrdered(
                item -> gate.passIf(item == 0, mapped.note(item)),
                rig.parallel(threads),
                concurrency(1 + spareWorkers))));

        for (int count = 1; count <= 20; count++) {
            Await.until("a request", () -> source.outstanding() > 0);
            source.sendNext(1);
            assertThat(mapped.await(count)).isEqualTo(upTo(count));
        }
    }

    @ParameterizedTest
    @MethodSource("workersAndThreads")
    void itemsFromAnotherThreadGoOutWhileARefillBlocks(int concurrency, int threads) {
        Probe<Integer> probe = rig.subscribe(source.transform(identity(rig.parallel(threads), concurrency, 64)));
        source.onRequest(count -> gate.pass());

        source.sendInLockstep(probe, 64);
        gate.awaitArrivals(1);
        source.sendInLockstep(probe, source.outstanding());

        assertThat(probe.items.all()).hasSizeGreaterThan(64).isEqualTo(upTo(source.sent()));
        assertThat(gate.arrivals()).isOne();
    }

    @ParameterizedTest
    @CsvSource({"1, 2", "2, 2", "8, 2"})
    void aBacklogGoesOutWhileARefillBlocks(int concurrency, int threads) {
        Probe<Integer> probe = rig.subscribe(source.transform(identity(rig.parallel(threads), concurrency, 1024)));
        source.onRequest(count -> gate.pass());

        source.sendNext(1024);

        assertThat(probe.items.await(1024)).isEqualTo(upTo(1024));
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 4})
    void handsASharedThreadBackBetweenItems(int concurrency) {
        Scheduler single = rig.single();
        Log<Integer> mapped = new Log<>();
        Log<Integer> mappedAtOtherTask = new Log<>();
        single.schedule(gate::pass);
        rig.subscribe(Flux.range(0, 1000)
                .transform(RingFlux.mapOrdered(
                        item -> Items.dawdle(mapped.note(item)), single, concurrency(concurrency))));
        single.schedule(() -> mappedAtOtherTask.add(mapped.size()));

        gate.open();

        assertThat(mappedAtOtherTask.await(1).get(0)).isLessThan(200);
    }

    @Test
    void cancelInterruptsNoMapperAndDiscardsItsResult() {
        WatchedScheduler scheduler = new WatchedScheduler(rig.parallel(2));
        Probe<String> probe = rig.subscribe(source.transform(
                RingFlux.mapOrdered(item -> "result " + gate.passIf(true, item), scheduler, eager(2))));
        source.sendNext(5);
        gate.awaitArrivals(2);

        probe.cancel();
        assertThat(probe.discards.takeAll()).containsExactlyInAnyOrder(2, 3, 4);

        gate.open();
        assertThat(probe.discards.await(2)).containsExactlyInAnyOrder("result 0", "result 1");
        scheduler.awaitNoWorkers();
        assertThat(gate.sawInterrupt()).isFalse();
        assertThat(probe.items.all()).isEmpty();
    }

    @RepeatedTest(5)
    void cancelDiscardsWhatAHeldUpWorkerHadSetAside() {
        AtomicIntegerArray fates = new AtomicIntegerArray(2 * WARM_UP);
        source.onRequest(source::sendNext);
        Probe<String> probe = rig.subscribe(source.transform(RingFlux.mapOrdered(
                item -> "result " + fates.incrementAndGet(gate.passIf(item == WARM_UP, item)),
                rig.single(),
                concurrency(1))));
        gate.awaitArrivals(1);

        probe.cancel();

        probe.discards.all().forEach(input -> fates.incrementAndGet((Integer) input));
        assertThat(upTo(source.sent())).filteredOn(item -> fates.get(item) != 1).containsExactly(WARM_UP);
    }

    @Test
    void aFailureGivesTheWorkersBack() {
        WatchedScheduler scheduler = new WatchedScheduler(rig.parallel(2));
        Probe<Integer> probe = rig.subscribe(Flux.range(0, 5000)
                .transform(RingFlux.mapOrdered(item -> failIf(item == 2000, item), scheduler, concurrency(4))));

        assertThat(probe.awaitError()).hasMessage("2000");
        scheduler.awaitNoWorkers();
    }

    @Test
    void aMapperThatSetsItsInterruptFlagStrandsNothing() {
        Flux<Integer> results = Flux.range(0, 200)
                .transform(RingFlux.mapOrdered(
                        item -> {
                            Thread.currentThread().interrupt();
                            return item;
                        },
                        rig.parallel(2),
                        concurrency(2)));

        assertThat(rig.subscribe(results).awaitCompletion()).isEqualTo(upTo(200));
    }

    @ParameterizedTest
    @ValueSource(ints = {2, 4})
    void anItemTakesTheLastPlaceWhileTheWorkerThatRequestedItIsBlocked(int concurrency) {
        Gate blocked = rig.gate();
        Gate slow = rig.gate();
        rig.subscribe(source.transform(RingFlux.mapOrdered(
                item -> item == 0 ? gate.passIf(true, item) : slow.passIf(true, item), rig.elastic(8), concurrency)));
        source.sendNext(concurrency);
        slow.awaitArrivals(concurrency - 1);
        source.onRequest(count -> blocked.pass());
        // Item 0 must be slow, or it would earn the stage an allowance for cheap items.
        upTo(20).forEach(Items::dawdle);
        gate.open();
        blocked.awaitArrivals(1);

        source.sendNext(1);

        slow.awaitArrivals(concurrency);
        assertThat(blocked.arrivals()).isOne();
    }

    @RepeatedTest(40)
    void aPacedWindowFillsBehindASlowItemThatFollowsCheapOnes(RepetitionInfo repetition) {
        int slow = 200 + 37 * repetition.getCurrentRepetition();
        source.onRequest(source::sendNext);

        rig.subscribe(source.transform(RingFlux.mapOrdered(
                (Integer item) -> gate.passIf(item == slow, item),
                rig.parallel(2),
                concurrency(2).withMaxWindow(8))));

        Await.until(() -> "a full window after " + source.requested(), () -> source.requested() == slow + 8);
    }

    @Test
    void chainedStagesShareOneThread() {
        Scheduler single = rig.single();
        Flux<Integer> results = Flux.range(0, WARM_UP)
                .transform(identity(single, 4, 8))
                .transform(identity(single, 1, 1024))
                .transform(identity(single, 2, 3));

        assertThat(rig.subscribe(results).awaitCompletion()).isEqualTo(upTo(WARM_UP));
    }

    @RepeatedTest(12)
    void aLoneItemGoesOutWhileItsSourceBlocksOnAThreadOfTheSameScheduler() {
        Scheduler scheduler = rig.parallel(2);
        source.onRequest(count -> {
            source.sendNext(1);
            gate.pass();
        });

        Probe<Integer> probe = rig.subscribe(source.subscribeOn(scheduler).transform(identity(scheduler, 2, 16)));

        assertThat(probe.items.await(1)).containsExactly(0);
    }

    @Test
    void inlineWorkersDoNotWakeEachOtherDownTheStack() {
        Log<Long> depths = new Log<>();
        Probe<Integer> probe = rig.subscribe(
                source.transform(RingFlux.mapOrdered(
                        item -> {
                            depths.add(item == 300 ? Items.stackDepth() : 0);
                            return item;
                        },
                        Schedulers.immediate(),
                        concurrency(200).withWindow(800))),
                0);
        source.sendNext(300);
        probe.onEach(item -> gate.passIf(item == 250, item));
        rig.start(() -> probe.request(1000));
        gate.awaitArrivals(1);

        source.sendNext(1);

        assertThat(depths.await(301).get(300)).isLessThan(Items.stackDepth() + 50);
    }

    @Test
    void startingTheLastRequestedItemAsksForTheRoomThatIsLeft() {
        Gate last = rig.gate();
        Log<Integer> mapped = new Log<>();
        Probe<Integer> probe = rig.subscribe(source.transform(RingFlux.mapOrdered(
                item -> last.passIf(item == 63, gate.passIf(item == 10, mapped.note(item))),
                rig.parallel(4),
                concurrency(4).withWindow(64))));
        source.sendNext(63);
        mapped.await(63);
        probe.items.await(10);
        rig.awaitParkedThreads();

        source.sendNext(1);

        Await.until("the window to fill", () -> source.requested() == 74);
    }

    @Test
    void itemsThatTurnSlowOverrunOneTimeSliceAtMost() {
        ManualExecutor executor = new ManualExecutor();
        Log<Integer> slow = new Log<>();
        Probe<Integer> probe = rig.subscribe(source.transform(RingFlux.mapOrdered(
                item -> {
                    for (long start = System.nanoTime(); item >= 500 && System.nanoTime() - start < 1_000_000; ) {
                        Items.dawdle(item);
                    }
                    return item >= 500 ? slow.note(item) : item;
                },
                Schedulers.fromExecutor(executor),
                eager(1))));
        source.sendNext(540);

        for (int before = 0; executor.runNext(); before = slow.size()) {
            assertThat(slow.size() - before).isLessThanOrEqualTo(before == 0 ? 16 : 1);
        }
        assertThat(probe.items.all()).isEqualTo(upTo(540));
    }
}
