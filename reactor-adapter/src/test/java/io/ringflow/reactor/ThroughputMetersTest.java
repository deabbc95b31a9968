package io.ringflow.reactor;

import static io.ringflow.monitor.Metric.DISCARDED;
import static io.ringflow.monitor.Metric.EMITTED;
import static io.ringflow.monitor.Metric.FAILED;
import static io.ringflow.reactor.Items.upTo;
import static io.ringflow.reactor.StageKind.Trait.OPERATOR;
import static io.ringflow.stream.OrderedOptions.concurrency;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Named.named;

import io.ringflow.ring.Watermarks;
import io.ringflow.stream.Bursts;
import io.ringflow.stream.GapPolicy;
import io.ringflow.stream.LagPolicy;
import io.ringflow.stream.OrderedOptions;
import io.ringflow.stream.ResequenceOptions;
import io.ringflow.stream.RingSink;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/** The counts of items emitted and items failed. */
class ThroughputMetersTest {
    @RegisterExtension
    final Rig rig = new Rig();

    private final StageMonitor monitor = StageMonitor.create();

    private <R> Flux<R> monitored(int items, Function<Flux<Integer>, Flux<R>> stage) {
        return Flux.range(0, items).hide().transform(RingFlux.monitored(monitor, stage));
    }

    private static int failAtThree(int item) {
        if (item == 3) {
            throw new IllegalStateException("three");
        }
        return item;
    }

    private static Mono<Integer> errorAtThree(int item) {
        return item == 3
                ? Mono.<Integer>error(new IllegalStateException("three")).hide()
                : Mono.just(item);
    }

    static Stream<Named<Function<Flux<Integer>, Flux<Integer>>>> stagesThatFailAtThree() {
        Scheduler inline = Schedulers.immediate();
        OrderedOptions options = concurrency(1);
        return Stream.of(
                named("mapper", RingFlux.mapOrdered(ThroughputMetersTest::failAtThree, inline, options)),
                named("keyed mapper", RingFlux.mapByKey(item -> 0, ThroughputMetersTest::failAtThree, inline, options)),
                named("function", RingFlux.flatMapOrdered(item -> Mono.just(failAtThree(item)), options)),
                named("callable", RingFlux.flatMapOrdered(item -> Mono.fromCallable(() -> failAtThree(item)), options)),
                named("Mono", RingFlux.flatMapOrdered(ThroughputMetersTest::errorAtThree, options)),
                named("keyed Mono", RingFlux.flatMapByKey(item -> 0, ThroughputMetersTest::errorAtThree, options)),
                named("stream", RingFlux.flatMapManyOrdered(ThroughputMetersTest::errorAtThree, options)),
                named("key", RingFlux.flatMapOrderedByKey(ThroughputMetersTest::failAtThree, Mono::just, options)),
                named("weigher", RingFlux.watermarkBuffer(Watermarks.of(10, 100), ThroughputMetersTest::failAtThree)),
                named(
                        "number",
                        RingFlux.resequence(
                                ThroughputMetersTest::failAtThree,
                                ResequenceOptions.startingAt(0).withGaps(GapPolicy.SKIP))));
    }

    @ParameterizedTest
    @MethodSource("stagesThatFailAtThree")
    void aFailureThatEndsTheStreamIsCountedOnce(Function<Flux<Integer>, Flux<Integer>> stage) {
        rig.subscribe(monitored(6, stage)).awaitError();

        assertThat(Stream.of(EMITTED, FAILED).map(monitor::read)).containsExactly(3L, 1L);
    }

    @ParameterizedTest
    @MethodSource("stagesThatFailAtThree")
    void aFailureThatIsSkippedIsCountedOnce(Function<Flux<Integer>, Flux<Integer>> stage) {
        rig.subscribe(monitored(6, stage).onErrorContinue((error, item) -> {})).awaitCompletion();

        assertThat(Stream.of(EMITTED, FAILED).map(monitor::read)).containsExactly(5L, 1L);
    }

    @Test
    void aSupersededFailureIsBothFailedAndDiscarded() {
        List<Sinks.One<Integer>> calls = List.of(Sinks.one(), Sinks.one(), Sinks.one());
        Probe<Integer> probe = rig.subscribe(
                monitored(3, RingFlux.flatMapOrdered(item -> calls.get(item).asMono(), 3)));

        Stream.of(2, 1, 0)
                .forEach(item -> calls.get(item)
                        .tryEmitError(new IllegalStateException())
                        .orThrow());

        probe.awaitError();
        assertThat(Stream.of(EMITTED, FAILED, DISCARDED).map(monitor::read)).containsExactly(0L, 3L, 2L);
    }

    @Test
    void aMapperThatFailsAfterACancelIsNotCounted() {
        Gate gate = rig.gate();
        Probe<Integer> probe = rig.subscribe(monitored(
                1, RingFlux.mapOrdered(item -> failAtThree(gate.passIf(true, 3)), rig.single(), 1)));
        gate.awaitArrivals(1);

        probe.cancel();
        gate.open();

        assertThat(rig.takeStrayError()).hasMessage("three");
        assertThat(monitor.read(FAILED)).isZero();
    }

    @Test
    void aStreamThatIgnoresDemandFailsItsItemOnce() {
        List<Source> streams = List.of(new Source(), new Source());
        Probe<Integer> probe = rig.subscribe(monitored(2, RingFlux.flatMapManyOrdered(streams::get, concurrency(2))));

        streams.get(1).sendNext(40);

        probe.awaitError();
        assertThat(monitor.read(FAILED)).isOne();
    }

    @Test
    void emptyMonosEmitNothingAndInnerStreamsEachValue() {
        rig.subscribe(monitored(5, RingFlux.flatMapOrdered(item -> Mono.empty(), 2)))
                .awaitCompletion();
        assertThat(monitor.read(EMITTED)).isZero();

        rig.subscribe(monitored(5, RingFlux.flatMapManyOrdered(item -> Flux.range(0, 3), concurrency(2))))
                .awaitCompletion();
        assertThat(monitor.read(EMITTED)).isEqualTo(15);
    }

    @EachStage(with = OPERATOR)
    void itemsThatAFusedFilterDropsWereEmittedAllTheSame(StageKind kind) {
        rig.subscribe(monitored(20, kind.operator(Schedulers.immediate())).filter(item -> false), 1)
                .awaitCompletion();

        assertThat(monitor.read(EMITTED)).isEqualTo(20);
    }

    @Test
    void aListCountsAsItsItems() {
        Bursts<Integer> fours = Bursts.<Integer>upTo(4).withLinger(Duration.ofHours(1));
        Probe<List<Integer>> probe =
                rig.subscribe(monitored(10, RingFlux.burstsOn(rig.single(), Watermarks.of(4, 16), fours)));

        probe.awaitCompletion();
        assertThat(probe.items.all()).hasSize(3);
        assertThat(monitor.read(EMITTED)).isEqualTo(10);
    }

    @Test
    void aSharedSinkCountsOverItsSubscribers() {
        RingSink<Integer> sink = RingSink.builder(8).shared().build();
        upTo(6).forEach(sink::offer);

        rig.subscribe(RingFlux.from(sink), 2).cancel();
        rig.subscribe(RingFlux.from(sink), 3);

        assertThat(sink.read(EMITTED)).isEqualTo(5);
    }

    @ParameterizedTest
    @EnumSource
    void aBroadcastCountsEachItemOnce(LagPolicy policy) {
        RingSink<Integer> sink = RingSink.builder(8).broadcast(policy).build();
        sink.offer(0);
        rig.subscribe(RingFlux.from(sink));
        rig.subscribe(RingFlux.from(sink));

        upTo(3).forEach(sink::offer);
        sink.complete();

        assertThat(sink.read(EMITTED)).isEqualTo(4);
    }

    @Test
    void readersThatRaceWithEndingStreamsCountEachItemOnceAndNeverSeeTheTotalFall() {
        int streams = 20_000;
        AtomicBoolean done = new AtomicBoolean();
        Flux<Integer> stream = monitored(10, RingFlux.watermarkBuffer(Watermarks.of(1, 4)));

        rig.race(3, racer -> {
            for (int left = racer == 0 ? streams : 0; left > 0; left--) {
                stream.blockLast();
            }
            done.compareAndSet(false, racer == 0);
            for (long last = 0; !done.get(); ) {
                long total = monitor.read(EMITTED);
                assertThat(total).isGreaterThanOrEqualTo(last);
                last = total;
            }
        });

        assertThat(monitor.read(EMITTED)).isEqualTo(10L * streams);
    }
}
