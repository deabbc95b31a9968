package io.ringflow.reactor;

import static io.ringflow.reactor.Items.failIf;
import static io.ringflow.reactor.Items.upTo;
import static io.ringflow.reactor.StageKind.Trait.OPERATOR;
import static io.ringflow.reactor.StageKind.Trait.PROCESSOR;
import static io.ringflow.reactor.StageKind.Trait.SCHEDULED;
import static io.ringflow.reactor.StageKind.Trait.SHARED;
import static io.ringflow.reactor.StageKind.Trait.SINK;
import static io.ringflow.stream.OrderedOptions.concurrency;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ringflow.monitor.Metric;
import io.ringflow.reactor.Items.Failure;
import io.ringflow.stream.ErrorMode;
import io.ringflow.stream.RingSink;
import java.time.Duration;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.Exceptions;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Hooks;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;
import reactor.test.scheduler.VirtualTimeScheduler;

/** Each failure goes where someone will see it, once, and leaves nobody waiting. */
class ErrorsTest {
    @RegisterExtension
    final Rig rig = new Rig();

    private final StageMonitor monitor = StageMonitor.create();
    private final Log<Integer> sent = new Log<>();
    private final Log<Integer> fates = new Log<>();
    private final Error fatal = new MissingClass();

    @ParameterizedTest
    @EnumSource
    void callsThatAllFailLogNothing(Rival rival) {
        VirtualTimeScheduler time = VirtualTimeScheduler.create();
        Probe<Integer> probe = rig.subscribe(Flux.range(0, 16)
                .transform(rival.flatMapOrdered(
                        item -> Mono.delay(Duration.ofSeconds(16 - item), time)
                                .then(Mono.<Integer>error(new Failure(item))),
                        16))
                .onErrorReturn(-1));

        time.advanceTimeBy(Duration.ofMinutes(1));

        assertThat(probe.awaitCompletion()).containsExactly(-1);
        assertThat(rig.droppedErrors.all()).isEmpty();
    }

    @ParameterizedTest
    @EnumSource
    void supersededFailuresOfCallsAreCounted(ErrorMode mode) {
        List<Source> calls = Stream.generate(Source::new).limit(16).toList();
        Probe<Integer> probe = rig.subscribe(Flux.range(0, 16)
                .transform(RingFlux.monitored(
                        monitor,
                        RingFlux.flatMapOrdered(
                                item -> Mono.fromDirect(calls.get(item)),
                                concurrency(16).withErrors(mode)))));

        for (int item = 15; item >= 0; item--) {
            calls.get(item).fail(new Failure(item));
        }

        assertThat(probe.awaitError()).hasMessage(mode == ErrorMode.IN_ORDER ? "0" : "15");
        assertOnlyCounted(15, probe);
    }

    @ParameterizedTest
    @EnumSource
    void supersededFailuresOfMappersAreCounted(ErrorMode mode) {
        Gate gate = rig.gate();
        Probe<Integer> probe = rig.subscribe(Flux.range(0, 8)
                .transform(RingFlux.monitored(
                        monitor,
                        RingFlux.mapOrdered(
                                item -> failIf(true, gate.passIf(true, item)),
                                rig.parallel(8),
                                concurrency(8).withErrors(mode)))));
        gate.awaitArrivals(8);

        gate.open();

        assertThat(probe.awaitError()).hasMessageMatching(mode == ErrorMode.IN_ORDER ? "0" : "[0-7]");
        assertOnlyCounted(7, probe);
    }

    @Test
    void ofTheCallsThatFailAfterACancelOnlyOneIsReported() {
        List<Source> calls = Stream.generate(Source::new).limit(16).toList();
        rig.subscribe(Flux.range(0, 16)
                        .transform(RingFlux.flatMapOrdered(item -> Mono.fromDirect(calls.get(item)), 16)))
                .cancel();

        for (int item = 15; item >= 0; item--) {
            calls.get(item).fail(new Failure(item));
        }

        assertThat(rig.takeStrayError()).hasMessage("15");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aFailureThatWaitsAndOneThatACancelBringsDoNotBothGiveWay(boolean streams) {
        Source first = new Source();
        first.onCancel(() -> first.fail(new Failure(0)));
        Function<Integer, Mono<Integer>> call = item -> item == 0 ? Mono.fromDirect(first) : Mono.error(new Failure(1));
        Probe<Integer> probe = rig.subscribe(Flux.range(0, 2)
                .transform(
                        streams
                                ? RingFlux.flatMapManyOrdered(call, concurrency(2))
                                : RingFlux.flatMapOrdered(call, 2)));

        probe.cancel();

        assertThat(rig.takeStrayError()).isInstanceOf(Failure.class);
    }

    /** The discard hook holds the cancel's sweep between the stop and the failure that waits. */
    @Test
    void norDoAFailureThatWaitsAndAnEarlierMapperThatFailsDuringTheCancel() {
        Gate first = rig.gate();
        Source source = new Source();
        Probe<Integer> probe = rig.subscribe(
                source.transform(RingFlux.monitored(
                                monitor,
                                RingFlux.<Integer, Integer>mapOrdered(
                                        item -> failIf(first.passIf(item == 1, item) > 0, item), rig.elastic(4), 3)))
                        .doOnDiscard(Integer.class, result -> {
                            first.open();
                            Await.until("the first mapper to end", () -> monitor.read(Metric.IN_FLIGHT) == 0);
                            rig.awaitParkedThreads();
                        }),
                0);
        source.sendNext(3);
        first.awaitArrivals(1);
        Await.until("the last mapper to fail", source::isCancelled);
        rig.awaitParkedThreads();

        probe.cancel();

        assertThat(rig.takeStrayError()).isInstanceOf(Failure.class);
    }

    @EachStage(with = OPERATOR)
    void anOverflowIsAnErrorThoughTheHookReturnsNull(StageKind kind) {
        Hooks.onOperatorError((error, item) -> null);
        Source source = new Source();
        Probe<Integer> probe = rig.subscribe(kind.apply(source, Schedulers.immediate()), 0);

        source.sendNext(StageKind.BOUND + 1);

        assertThat(probe.awaitError()).matches(Exceptions::isOverflow);
    }

    @EachStage(with = OPERATOR)
    void anOverflowEndsTheStreamThoughTheHookThrows(StageKind kind) {
        Hooks.onOperatorError((error, item) -> failIf(true, error));
        Source source = new Source();
        Probe<Integer> probe = rig.subscribe(kind.apply(source, Schedulers.immediate()), 0);

        source.sendNext(StageKind.BOUND + 1);

        assertThat(probe.awaitError()).isInstanceOf(Failure.class);
    }

    @EachStage(with = {OPERATOR, SCHEDULED})
    void aRejectionIsAnErrorThoughTheHookReturnsNull(StageKind kind) {
        Hooks.onOperatorError((error, item) -> null);
        WatchedScheduler scheduler = new WatchedScheduler(Schedulers.immediate());
        scheduler.rejectTasksAfter(0);

        Probe<Integer> probe = rig.subscribe(kind.apply(Flux.range(0, 3), scheduler));

        assertThat(probe.awaitEnd()).isNotNull();
    }

    @Test
    void aFailedItemIsNotSkippedBecauseTheHookReturnsNull() {
        Hooks.onOperatorError((error, item) -> null);

        Probe<Integer> probe = rig.subscribe(Flux.range(0, 3)
                .transform(RingFlux.mapOrdered(item -> failIf(item == 1, item), Schedulers.immediate())));

        assertThat(probe.awaitError()).hasMessage("1");
    }

    private void assertOnlyCounted(int count, Probe<Integer> probe) {
        Await.until(
                () -> count + " discards, after " + monitor.read(Metric.DISCARDED),
                () -> monitor.read(Metric.DISCARDED) >= count);
        rig.awaitParkedThreads();
        assertThat(monitor.read(Metric.DISCARDED)).isEqualTo(count);
        assertThat(probe.discards.all()).isEmpty();
        assertThat(rig.droppedErrors.all()).isEmpty();
    }

    @ParameterizedTest
    @EnumSource
    void aMonosOwnErrorIsNotWrappedByTheOperatorErrorHook(Rival rival) {
        Hooks.onOperatorError((error, item) -> new IllegalStateException(error));
        Failure failure = new Failure("call");

        Probe<Object> probe =
                rig.subscribe(Flux.range(0, 3).transform(rival.flatMapOrdered(item -> Mono.error(failure), 2)));

        assertThat(probe.awaitError()).isSameAs(failure);
    }

    @ParameterizedTest
    @EnumSource
    void theLastOperatorHookSeesEachMonoOnce(Rival rival) {
        List<Mono<Integer>> calls =
                upTo(3).stream().map(item -> Mono.just(item).hide()).toList();
        Log<Object> seen = new Log<>();
        Hooks.onLastOperator(publisher -> {
            seen.add(publisher);
            return publisher;
        });

        rig.subscribe(Flux.range(0, 3).transform(rival.flatMapOrdered(calls::get, 2)))
                .awaitCompletion();

        assertThat(seen.all()).filteredOn(Mono.class::isInstance).containsExactlyElementsOf(calls);
    }

    @EachStage(with = SINK, without = SHARED)
    void aSinksErrorThatIsNeverReachedIsReportedAsDropped(StageKind kind) {
        RingSink<Integer> sink = kind.sink();
        Probe<Integer> probe = rig.subscribe(kind.from(sink, rig.single()), 0);
        sink.offer(0);
        sink.error(new Failure("waiting"));

        probe.cancel();

        assertThat(rig.takeStrayError()).hasMessage("waiting");
        assertThat(probe.hasEnded()).isFalse();
    }

    private Integer throwFatal() {
        throw fatal;
    }

    private Flux<Integer> fiveThrough(StageKind kind) {
        return kind.apply(Flux.range(0, 5).doOnNext(sent::add), rig.parallel(2))
                .doOnDiscard(Integer.class, fates::add)
                .doOnNext(fates::add);
    }

    private void assertBlockLastThrowsIt(Flux<?> flux) {
        assertThatThrownBy(() -> flux.blockLast(Await.PATIENCE)).isSameAs(fatal);
    }

    /** A shared sink keeps its items for other subscribers. */
    private void assertOneFateEach(StageKind kind) {
        rig.awaitParkedThreads();
        if (kind.is(SHARED)) {
            assertThat(fates.all()).doesNotHaveDuplicates();
        } else {
            assertThat(fates.await(sent.size())).containsExactlyInAnyOrderElementsOf(sent.all());
        }
    }

    @ParameterizedTest
    @EnumSource
    void anErrorThrownBehindCallsThatEndAtOnceReachesTheCaller(Rival rival) {
        assertBlockLastThrowsIt(
                Flux.range(0, 5).transform(rival.flatMapOrdered(Mono::just, 2)).map(item -> throwFatal()));
    }

    @EachStage
    void anErrorThrownInOnSubscribeReachesTheCaller(StageKind kind) {
        assertBlockLastThrowsIt(fiveThrough(kind).doOnSubscribe(subscription -> throwFatal()));
        assertOneFateEach(kind);
    }

    @EachStage
    void anErrorThrownInOnNextReachesTheCaller(StageKind kind) {
        assertBlockLastThrowsIt(fiveThrough(kind).map(item -> item == 1 ? throwFatal() : item));
        assertOneFateEach(kind);
    }

    @EachStage(without = {SCHEDULED, PROCESSOR})
    void anErrorThatLeavesAnOperatorInMidDrainReachesACallerWhoseThreadSignalledIt(StageKind kind) {
        assertBlockLastThrowsIt(fiveThrough(kind).flatMap(Mono::just).map(item -> throwFatal()));
    }

    @EachStage
    void anErrorThrownInOnNextAfterACancelReachesTheCaller(StageKind kind) {
        assertBlockLastThrowsIt(
                fiveThrough(kind).next().map(item -> throwFatal()).flux());
        assertOneFateEach(kind);
    }

    @EachStage
    void anErrorThrownInOnCompleteReachesTheCaller(StageKind kind) {
        assertBlockLastThrowsIt(kind.bare(Flux.range(0, 5).doOnNext(sent::add), rig.parallel(2))
                .doOnDiscard(Integer.class, fates::add)
                .doOnComplete(this::throwFatal)
                .doOnNext(output -> fates.add(StageKind.unwrap(output))));
        assertOneFateEach(kind);
    }

    @EachStage(without = {SCHEDULED, PROCESSOR})
    void anErrorThrownInOnErrorReachesACallerWhoseThreadSignalledIt(StageKind kind) {
        assertBlockLastThrowsIt(
                kind.apply(Flux.error(new Failure("source")), rig.single()).doOnError(error -> throwFatal()));
        takeRefusedSignal();
    }

    @EachStage(without = {SCHEDULED, PROCESSOR})
    void anErrorThrownBehindACollectorReachesACallerWhoseThreadSignalledIt(StageKind kind) {
        assertBlockLastThrowsIt(
                fiveThrough(kind).collectList().map(all -> throwFatal()).flux());
        takeRefusedSignal();
        assertOneFateEach(kind);
    }

    /** An operator that has seen the end drops the stage's attempt to signal the error through it. */
    private void takeRefusedSignal() {
        assertThat(rig.takeStrayError()).isSameAs(fatal);
    }

    /** It has no stack trace, because Reactor logs each such error that it lets fly. */
    private static final class MissingClass extends NoClassDefFoundError {
        private static final long serialVersionUID = 1;

        @Override
        public synchronized Throwable fillInStackTrace() {
            return this;
        }
    }
}
