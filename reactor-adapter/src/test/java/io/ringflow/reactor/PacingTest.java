package io.ringflow.reactor;

import static io.ringflow.reactor.Items.between;
import static io.ringflow.reactor.Items.dawdle;
import static io.ringflow.reactor.Items.upTo;
import static io.ringflow.stream.OrderedOptions.concurrency;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.ring.Watermarks;
import io.ringflow.stream.OrderedOptions;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.core.scheduler.Schedulers;
import reactor.test.scheduler.VirtualTimeScheduler;

/** A paced stage starts work for free places only: a slow subscriber stops it, and a slow job does not. */
class PacingTest {
    private static final Duration SECOND = Duration.ofSeconds(1);

    @RegisterExtension
    final Rig rig = new Rig();

    private final VirtualTimeScheduler time = VirtualTimeScheduler.create();
    private final Log<Integer> started = new Log<>();
    private final Log<Integer> mapped = new Log<>();
    private final AtomicLong requested = new AtomicLong();

    private <T> Mono<T> after(long millis, T result) {
        return Mono.delay(Duration.ofMillis(millis), time).thenReturn(result);
    }

    private Mono<Integer> call(int item, long millis) {
        return after(millis, started.note(item));
    }

    private long now() {
        return time.now(TimeUnit.MILLISECONDS);
    }

    private void runOutTheClock() {
        time.advanceTimeBy(Duration.ofDays(1));
    }

    @ParameterizedTest
    @EnumSource
    void eachResultTakenStartsOneMoreCall(Rival rival) {
        Probe<Integer> probe =
                rig.subscribe(Flux.range(0, 2000).transform(rival.flatMapOrdered(item -> call(item, 1000), 16)), 1);
        runOutTheClock();
        assertThat(started.all()).isEqualTo(upTo(17));

        probe.request(5);
        runOutTheClock();

        assertThat(started.all()).isEqualTo(upTo(22));
        assertThat(probe.items.all()).isEqualTo(upTo(6));
    }

    @ParameterizedTest
    @EnumSource
    void aSlowWriterLeavesNoMoreResultsHeldThanTheConcurrency(Rival rival) {
        AtomicInteger held = new AtomicInteger();
        Log<Integer> levels = new Log<>();
        Probe<Integer> probe = rig.subscribe(Flux.range(0, 500)
                .transform(rival.flatMapOrdered(
                        item -> after(1, item).doOnNext(result -> levels.add(held.incrementAndGet())), 4))
                .doOnNext(result -> held.decrementAndGet())
                .concatMap(result -> after(100, result), 0));

        runOutTheClock();

        assertThat(probe.awaitCompletion()).isEqualTo(upTo(500));
        assertThat(Collections.max(levels.all())).isEqualTo(4);
    }

    @ParameterizedTest
    @EnumSource
    void aMessageIsFetchedOnlyWhenItsCallCanStart(Rival rival) {
        Probe<Long> ages = rig.subscribe(Flux.range(0, 2000)
                .map(message -> now())
                .hide()
                .transform(rival.flatMapOrdered(fetched -> after(1000, fetched), 4))
                .map(fetched -> now() - fetched));

        runOutTheClock();

        assertThat(ages.awaitCompletion()).hasSize(2000).containsOnly(1000L);
    }

    @ParameterizedTest
    @EnumSource
    void burstsGrowWhileEveryWriterIsBusy(Rival rival) {
        Probe<List<Integer>> writes = rig.subscribe(Flux.interval(Duration.ofMillis(10), time)
                .take(1000)
                .map(Long::intValue)
                .transform(RingFlux.burstsOn(Schedulers.immediate(), Watermarks.of(512, 1024), 100))
                .transform(rival.flatMapOrdered(rows -> after(500, rows), 4)));

        runOutTheClock();

        assertThat(writes.awaitCompletion()).hasSizeBetween(80, 84);
        assertThat(writes.items.all().stream().flatMap(List::stream)).isEqualTo(upTo(1000));
    }

    @ParameterizedTest
    @EnumSource
    void burstsGrowWhileEveryBlockingWriterIsBusy(Rival rival) {
        Gate gate = rig.gate();
        Source source = new Source();
        Probe<List<Integer>> writes =
                rig.subscribe(source.transform(RingFlux.burstsOn(Schedulers.immediate(), Watermarks.of(512, 1024), 100))
                        .transform(rival.mapOrdered(rows -> gate.passIf(true, rows), rig.parallel(4), 4)));
        source.sendNext(100);
        source.complete();
        gate.awaitArrivals(4);

        gate.open();

        assertThat(writes.awaitCompletion())
                .containsExactly(List.of(0), List.of(1), List.of(2), List.of(3), between(4, 100));
    }

    @ParameterizedTest
    @EnumSource
    void aSubscriberBlockedInOnNextStopsTheCalls(Rival rival) {
        Gate gate = rig.gate();
        List<Sinks.One<Integer>> calls =
                Stream.generate(Sinks::<Integer>one).limit(20).toList();
        Probe<Integer> probe = rig.subscribe(Flux.range(0, 20)
                        .transform(rival.flatMapOrdered(
                                item -> calls.get(started.note(item)).asMono(), 4)))
                .onEach(item -> gate.pass());
        rig.start(() -> calls.get(0).tryEmitValue(0).orThrow());
        gate.awaitArrivals(1);

        between(1, 20).forEach(item -> calls.get(item).tryEmitValue(item).orThrow());

        assertThat(started.all()).isEqualTo(upTo(4));
        gate.open();
        assertThat(probe.awaitCompletion()).isEqualTo(upTo(20));
    }

    @Test
    void aSlowCallIdlesNothingUntilTheMaxWindowIsFull() {
        Probe<Integer> probe = rig.subscribe(Flux.range(0, 100)
                .transform(RingFlux.flatMapOrdered(
                        item -> call(item, item == 0 ? 60_000 : 1000),
                        concurrency(4).withMaxWindow(11))));

        for (int expected : List.of(4, 7, 10, 11, 11)) {
            assertThat(started.size()).isEqualTo(expected);
            time.advanceTimeBy(SECOND);
        }

        runOutTheClock();
        assertThat(probe.awaitCompletion()).isEqualTo(upTo(100));
    }

    @Test
    void withoutDemandAMaxWindowStaysEmptyAndAWindowFills() {
        rig.subscribe(
                Flux.range(0, 100)
                        .transform(RingFlux.flatMapOrdered(
                                item -> call(item, 1), concurrency(4).withMaxWindow(32))),
                0);
        runOutTheClock();
        assertThat(started.takeAll()).isEqualTo(upTo(4));

        rig.subscribe(
                Flux.range(0, 100)
                        .transform(RingFlux.flatMapOrdered(
                                item -> call(item, 1), concurrency(4).withWindow(32))),
                0);
        runOutTheClock();
        assertThat(started.all()).isEqualTo(upTo(32));
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void callsWithASlowTailStartWhenFlatMapWouldStartThem(boolean oneAtATime) {
        List<Long> unordered = startTimes(call -> flux -> flux.flatMap(call, 8), oneAtATime);

        assertThat(startTimes(call -> RingFlux.flatMapOrdered(call, 8), oneAtATime))
                .isEqualTo(unordered);
        assertThat(startTimes(call -> Rival.REACTOR.flatMapOrdered(call, 8), oneAtATime)
                        .get(999))
                .isGreaterThan(2 * unordered.get(999));
    }

    private List<Long> startTimes(
            Function<Function<Integer, Mono<Integer>>, Function<Flux<Integer>, Flux<Integer>>> stage,
            boolean oneAtATime) {
        Random random = new Random(1);
        long origin = now();
        Log<Long> times = new Log<>();
        Probe<Integer> probe = rig.probe(oneAtATime ? 1 : Long.MAX_VALUE);
        if (oneAtATime) {
            probe.onEach(item -> probe.request(1));
        }
        Flux.range(0, 1000)
                .transform(stage.apply(item -> {
                    times.add(now() - origin);
                    return after(random.nextInt(20) == 0 ? 500 : 10 + random.nextInt(10), item);
                }))
                .subscribe(probe);
        runOutTheClock();
        assertThat(probe.awaitCompletion()).hasSize(1000);
        return times.all();
    }

    @ParameterizedTest
    @EnumSource
    void aResultTakenStartsOneMoreMapper(Rival rival) {
        Gate first = rig.gate();
        Gate others = rig.gate();
        Probe<Integer> probe = rig.subscribe(mapGated(rival, first, others), 1);
        holdFourUntilTheyAreSlow(first, others);

        first.open();
        others.awaitArrivals(4);
        others.open();

        awaitMappersAtRest(5);
        assertThat(requested.get()).isEqualTo(5);
        assertThat(probe.items.all()).containsExactly(0);
    }

    @ParameterizedTest
    @EnumSource
    void aSubscriberBlockedInOnNextStopsTheMappers(Rival rival) {
        Gate first = rig.gate();
        Gate others = rig.gate();
        Gate subscriber = rig.gate();
        Probe<Integer> probe = rig.subscribe(mapGated(rival, first, others)).onEach(item -> subscriber.pass());
        holdFourUntilTheyAreSlow(first, others);
        first.open();
        subscriber.awaitArrivals(1);

        others.open();

        awaitMappersAtRest(4);
        assertThat(requested.get()).isEqualTo(4);
        subscriber.open();
        assertThat(probe.awaitCompletion()).isEqualTo(upTo(100));
    }

    private Flux<Integer> mapGated(Rival rival, Gate first, Gate others) {
        return hundredItems()
                .transform(rival.mapOrdered(
                        item -> mapped.note((item == 0 ? first : others).passIf(true, item)),
                        Schedulers.fromExecutor(rig.pool(5)),
                        4));
    }

    private Flux<Integer> hundredItems() {
        return Flux.range(0, 100).hide().doOnRequest(requested::addAndGet);
    }

    /** An item that is through within two milliseconds counts as cheap, and earns the stage room for another. */
    private static void holdFourUntilTheyAreSlow(Gate first, Gate others) {
        first.awaitArrivals(1);
        others.awaitArrivals(3);
        long start = System.nanoTime();
        Await.until("the items to be slow", () -> System.nanoTime() - start > 3_000_000);
    }

    private void awaitMappersAtRest(int count) {
        mapped.await(count);
        rig.awaitParkedThreads();
    }

    @Test
    void aSlowMapperIdlesNothingUntilTheMaxWindowIsFull() {
        Gate gate = rig.gate();
        Probe<Integer> probe = rig.subscribe(hundredItems()
                .transform(RingFlux.mapOrdered(
                        item -> mapped.note(gate.passIf(item == 0, item)),
                        rig.parallel(2),
                        concurrency(2).withMaxWindow(11))));

        awaitMappersAtRest(10);

        assertThat(requested.get()).isEqualTo(11);
        gate.open();
        assertThat(probe.awaitCompletion()).isEqualTo(upTo(100));
    }

    @Test
    void withoutDemandOnlyAsManyItemsAreMappedAsThereArePlaces() {
        ManualExecutor executor = new ManualExecutor();
        rig.subscribe(
                hundredItems().transform(RingFlux.mapOrdered(mapped::note, Schedulers.fromExecutor(executor), 4)), 0);

        executor.runAll();

        assertThat(mapped.all()).containsExactlyInAnyOrderElementsOf(upTo(4));
        assertThat(requested.get()).isEqualTo(4);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void oneAtATimeMapsInInputOrder(boolean paced) {
        OrderedOptions options = paced ? concurrency(1) : Options.eager(1);
        Probe<Integer> probe = rig.subscribe(Flux.range(0, 50_000)
                .transform(RingFlux.mapOrdered(
                        item -> mapped.note(item % 500 == 0 ? dawdle(item) : item), rig.parallel(4), options)));

        assertThat(probe.awaitCompletion()).isEqualTo(upTo(50_000));
        assertThat(mapped.all()).isEqualTo(upTo(50_000));
    }
}
