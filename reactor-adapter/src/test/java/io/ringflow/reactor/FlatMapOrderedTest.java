package io.ringflow.reactor;

import static io.ringflow.reactor.Items.failIf;
import static io.ringflow.reactor.Items.upTo;
import static io.ringflow.reactor.Options.eager;
import static io.ringflow.stream.OrderedOptions.concurrency;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.monitor.Metric;
import io.ringflow.reactor.Items.Failure;
import io.ringflow.stream.ErrorMode;
import io.ringflow.stream.OrderedOptions;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Hooks;
import reactor.core.publisher.Mono;
import reactor.test.scheduler.VirtualTimeScheduler;

class FlatMapOrderedTest {
    @RegisterExtension
    final Rig rig = new Rig();

    private final Source source = new Source();
    private final VirtualTimeScheduler time = VirtualTimeScheduler.create();

    /** The calls that have started, each at the index of its item. */
    private final List<Source> calls = new ArrayList<>();

    /** Each call sends what the test tells it to. */
    private Flux<Integer> manualCalls(OrderedOptions options) {
        return source.transform(RingFlux.flatMapOrdered(
                item -> {
                    calls.add(new Source());
                    return Mono.fromDirect(calls.get(item));
                },
                options));
    }

    /** The value for item {@code n} is {@code 100 + n}, to tell results from inputs. */
    private void finish(int... items) {
        for (int item : items) {
            calls.get(item).send(100 + item);
            calls.get(item).complete();
        }
    }

    private long now() {
        return time.now(TimeUnit.MILLISECONDS);
    }

    private Mono<Integer> after(long millis, int value) {
        return Mono.delay(Duration.ofMillis(millis), time).thenReturn(value);
    }

    @Test
    void aFinishedCallFreesItsPlaceWhileItsResultWaits() {
        List<Long> durations = List.of(10_000L, 100L, 200L);
        Log<Long> starts = new Log<>();
        Function<Integer, Mono<Integer>> call =
                item -> after(durations.get(item), item).doFirst(() -> starts.add(now()));
        Probe<Integer> probe = rig.subscribe(Flux.range(0, 3).transform(RingFlux.flatMapOrdered(call, 2)));

        time.advanceTimeBy(Duration.ofMillis(9_999));
        assertThat(starts.all()).containsExactly(0L, 0L, 100L);
        assertThat(probe.items.all()).isEmpty();

        time.advanceTimeBy(Duration.ofMillis(1));
        assertThat(probe.awaitCompletion()).containsExactly(0, 1, 2);
    }

    @Test
    void aSlowTailTakesAboutAsLongAsWithUnorderedFlatMap() {
        Function<Integer, Mono<Integer>> call = item -> after(item % 100 == 0 ? 200 : 5, item);
        Flux<Integer> input = Flux.range(0, 10_000);

        long unordered = virtualMillis(input.flatMap(call, 16));
        long ordered = virtualMillis(input.transform(RingFlux.flatMapOrdered(call, 16)));

        assertThat(ordered).isBetween(unordered, unordered * 102 / 100);
    }

    private long virtualMillis(Flux<Integer> flux) {
        long start = now();
        AtomicLong end = new AtomicLong();
        Probe<Integer> probe = rig.subscribe(flux).onEnd(() -> end.set(now()));
        time.advanceTimeBy(Duration.ofMinutes(1));
        assertThat(probe.awaitCompletion()).hasSize(10_000);
        return end.get() - start;
    }

    @Test
    void aCallThatNeverEndsStopsTheSourceAtTheWindowAndIsSeenToBeAwaited() {
        StageMonitor monitor = StageMonitor.create();
        source.onRequest(source::sendNext);

        Probe<Integer> probe = rig.subscribe(source.transform(RingFlux.monitored(
                monitor,
                RingFlux.flatMapOrdered(
                        (Integer item) -> item == 5 ? Mono.<Integer>never() : Mono.just(item),
                        concurrency(4).withWindow(64)))));

        assertThat(probe.items.all()).isEqualTo(upTo(5));
        assertThat(source.requested()).isBetween(64L, 69L);
        assertThat(monitor.read(Metric.AWAITED)).isEqualTo(5);
    }

    @Test
    void startsNoMoreCallsThanTheConcurrencyAndOneForEachThatEnds() {
        rig.subscribe(manualCalls(eager(3)), 0);
        source.sendNext(10);
        assertThat(calls).hasSize(3);

        finish(1);
        assertThat(calls).hasSize(4);

        calls.get(3).complete();
        assertThat(calls).hasSize(5);
    }

    @Test
    void aWindowBelowTheConcurrencyLimitsTheCalls() {
        source.onRequest(source::sendNext);

        rig.subscribe(manualCalls(concurrency(8).withWindow(3)));

        assertThat(calls).hasSize(3);
    }

    @Test
    void cancelDiscardsResultsAndInputsAndCancelsRunningCalls() {
        Probe<Integer> probe = rig.subscribe(manualCalls(eager(2)));
        source.sendNext(6);
        finish(1, 2, 3);

        probe.cancel();

        assertThat(probe.discards.all()).containsExactlyInAnyOrder(101, 102, 103, 5);
        assertThat(calls).extracting(Source::isCancelled).containsExactly(true, false, false, false, true);
    }

    @Test
    void aValueThatComesJustBeforeOrAfterCancelIsDiscarded() {
        Probe<Integer> probe = rig.subscribe(manualCalls(concurrency(2)), 0);
        source.sendNext(2);
        calls.get(0).send(100);

        probe.cancel();
        calls.get(0).complete();
        finish(1);

        assertThat(probe.discards.all()).containsExactlyInAnyOrder(100, 101);
    }

    @Test
    void aCallWhoseMapperCancelsIsNotLeftRunning() {
        Probe<Integer> probe = rig.probe(1);
        Source call = new Source();
        source.transform(RingFlux.flatMapOrdered(
                        item -> {
                            probe.cancel();
                            return Mono.fromDirect(call);
                        },
                        1))
                .subscribe(probe);

        source.sendNext(1);

        assertThat(call.subscriber() == null || call.isCancelled())
                .as("never subscribed, or cancelled")
                .isTrue();
        assertThat(probe.discards.all()).isEmpty();
    }

    @Test
    void aJustWhoseMapperCancelsIsDiscardedOnce() {
        Probe<Integer> probe = rig.probe(1);
        source.transform(RingFlux.flatMapOrdered(
                        item -> {
                            probe.cancel();
                            return Mono.just(100 + item);
                        },
                        1))
                .subscribe(probe);

        source.sendNext(1);

        assertThat(probe.items.all()).isEmpty();
        assertThat(probe.discards.all()).containsExactly(100);
    }

    @Test
    void aJustThatAFailureHasCutOffIsDiscardedAtOnce() {
        Source failing = new Source();
        Probe<Integer> probe = rig.subscribe(source.transform(RingFlux.flatMapOrdered(
                item -> {
                    if (item < 2) {
                        return item == 0 ? Mono.never() : Mono.fromDirect(failing);
                    }
                    failing.fail(new Failure("1"));
                    return Mono.just(102);
                },
                3)));

        source.sendNext(3);

        assertThat(probe.hasEnded()).isFalse();
        assertThat(probe.discards.all()).containsExactly(102);
    }

    @ParameterizedTest
    @EnumSource
    void aJustIsTakenOnAThreadThatMustNotBlock(Rival rival) {
        Flux<Integer> results = Flux.range(0, 20)
                .hide()
                .transform(rival.flatMapOrdered(Mono::just, 4))
                .subscribeOn(rig.parallel(1));

        assertThat(rig.subscribe(results).awaitCompletion()).isEqualTo(upTo(20));
    }

    @ParameterizedTest
    @EnumSource
    void theLastOperatorHookMayReplaceAJust(Rival rival) {
        Mono<Integer> original = Mono.just(1);
        Hooks.onLastOperator(publisher -> original.equals(publisher) ? Mono.<Object>just(2) : publisher);

        Probe<Integer> probe = rig.subscribe(Flux.range(0, 2).transform(rival.flatMapOrdered(item -> original, 4)));

        assertThat(probe.awaitCompletion()).containsExactly(2, 2);
    }

    @Test
    void emptyMonosYieldNothingAndUseNoDemand() {
        Flux<Integer> results = Flux.range(0, 100)
                .transform(RingFlux.flatMapOrdered(
                        item -> item % 3 == 0 ? Mono.empty() : Mono.just(item),
                        concurrency(2).withWindow(4)));

        assertThat(rig.subscribe(results, 66).awaitCompletion())
                .isEqualTo(upTo(100).stream().filter(item -> item % 3 != 0).toList());
    }

    @Test
    void aStreamOfEmptyMonosCompletesWithoutDemand() {
        Flux<Object> results = Flux.range(0, 5000).transform(RingFlux.flatMapOrdered(item -> Mono.empty(), 2));

        assertThat(rig.subscribe(results, 0).awaitCompletion()).isEmpty();
    }

    @Test
    void inOrderAFailureCancelsLaterCallsAtOnceAndFollowsTheEarlierResults() {
        Probe<Integer> probe = rig.subscribe(manualCalls(eager(3)), 2);
        source.sendNext(6);
        finish(1);

        calls.get(2).fail(new Failure(2));
        assertThat(source.isCancelled()).isTrue();
        assertThat(calls).extracting(Source::isCancelled).containsExactly(false, false, false, true);
        assertThat(probe.hasEnded()).isFalse();

        finish(0);
        assertThat(probe.awaitError()).hasMessage("2");
        assertThat(probe.items.all()).containsExactly(100, 101);
        assertThat(probe.discards.all()).containsExactlyInAnyOrder(4, 5);
        assertThat(calls).hasSize(4);
    }

    @Test
    void failFastSignalsAtOnceAndDiscardsTheResults() {
        Probe<Integer> probe = rig.subscribe(manualCalls(eager(2).withErrors(ErrorMode.FAIL_FAST)), 0);
        source.sendNext(4);
        finish(1);

        calls.get(2).fail(new Failure(2));

        assertThat(probe.awaitError()).hasMessage("2");
        assertThat(probe.discards.all()).containsExactlyInAnyOrder(101, 3);
        assertThat(calls).extracting(Source::isCancelled).containsExactly(true, false, false);
        assertThat(source.isCancelled()).isTrue();
    }

    @Test
    void theEarliestFailedItemWinsThoughItFailsLast() {
        Probe<Integer> probe = rig.subscribe(manualCalls(concurrency(3)));
        source.sendNext(3);
        finish(1);

        calls.get(2).fail(new Failure(2));
        calls.get(0).fail(new Failure(0));

        assertThat(probe.awaitError()).hasMessage("0");
        assertThat(probe.discards.all()).containsExactly(101);
        assertThat(rig.droppedErrors.all()).isEmpty();
    }

    @Test
    void inOrderTheSourcesErrorFollowsAllResultsEvenOfCallsYetToStart() {
        Probe<Integer> probe = rig.subscribe(manualCalls(eager(1)));
        source.sendNext(2);
        source.fail(new Failure("source"));

        finish(0, 1);

        assertThat(probe.awaitError()).hasMessage("source");
        assertThat(probe.items.all()).containsExactly(100, 101);
    }

    @Test
    void failFastTheSourcesErrorCancelsTheCalls() {
        Probe<Integer> probe = rig.subscribe(manualCalls(eager(1).withErrors(ErrorMode.FAIL_FAST)));
        source.sendNext(2);

        source.fail(new Failure("source"));

        assertThat(probe.awaitError()).hasMessage("source");
        assertThat(calls).singleElement().matches(Source::isCancelled);
        assertThat(probe.discards.all()).containsExactly(1);
    }

    @Test
    void aMapperThatThrowsOrReturnsNullFailsInItsTurn() {
        Flux<Integer> input = Flux.range(0, 3);
        Probe<Integer> throwing =
                rig.subscribe(input.transform(RingFlux.flatMapOrdered(item -> after(1, failIf(item == 1, item)), 2)));
        Probe<Integer> empty =
                rig.subscribe(input.transform(RingFlux.flatMapOrdered(item -> item == 1 ? null : after(1, item), 2)));

        time.advanceTimeBy(Duration.ofMillis(1));

        assertThat(throwing.awaitError()).hasMessage("1");
        assertThat(empty.awaitError()).isInstanceOf(NullPointerException.class).hasMessageContaining("null");
        assertThat(throwing.items.all()).isEqualTo(empty.items.all()).containsExactly(0);
    }

    @ParameterizedTest
    @EnumSource
    void onErrorContinueSkipsItemsWhoseMapperOrMonoFails(ErrorMode mode) {
        Log<Object> skipped = new Log<>();
        Function<Integer, Mono<Integer>> call = item -> switch (failIf(item == 1, item)) {
            case 2 -> Mono.error(new Failure(item));
            case 3 -> after(5, item).then(Mono.error(new Failure(item)));
            default -> after(10 - item, item);
        };
        Probe<Integer> probe = rig.subscribe(Flux.range(0, 6)
                .transform(RingFlux.flatMapOrdered(
                        call, concurrency(2).withWindow(2).withErrors(mode)))
                .onErrorContinue((error, item) -> skipped.add(item)));

        time.advanceTimeBy(Duration.ofSeconds(1));

        assertThat(probe.awaitCompletion()).containsExactly(0, 4, 5);
        assertThat(skipped.all()).containsExactlyInAnyOrder(1, 2, 3);
    }

    @Test
    void aMillionSynchronousMonosNeedNoDeepStack() {
        AtomicLong depth = new AtomicLong();
        Flux<Integer> results = Flux.range(0, 1_000_000)
                .transform(RingFlux.flatMapOrdered(item -> Mono.just(item).hide(), 4))
                .doOnNext(item -> depth.set(item == 999_999 ? Items.stackDepth() : 0));

        assertThat(results.count().block()).isEqualTo(1_000_000);
        assertThat(depth.get() - Items.stackDepth()).isBetween(1L, 100L);
    }

    @Test
    void aBacklogOfSynchronousMonosBehindASlowOneNeedsNoDeepStack() {
        Probe<Integer> probe = rig.subscribe(Flux.range(0, 100_000)
                .transform(RingFlux.flatMapOrdered(
                        item -> item == 0 ? after(1, item) : Mono.just(item).hide(),
                        concurrency(1).withWindow(100_000))));

        time.advanceTimeBy(Duration.ofMillis(1));

        assertThat(probe.awaitCompletion()).isEqualTo(upTo(100_000));
    }

    @Test
    void aResultGoesOutWhileALaterCallIsSlowToStart() {
        Gate gate = rig.gate();
        Source first = new Source();
        Probe<Integer> probe = rig.subscribe(source.transform(RingFlux.flatMapOrdered(
                item -> gate.passIf(item == 1, item == 0 ? Mono.fromDirect(first) : Mono.just(item)), 2)));
        rig.start(() -> source.sendNext(2));
        gate.awaitArrivals(1);

        first.send(100);
        first.complete();

        assertThat(probe.items.all()).containsExactly(100);
    }

    @Test
    void aFreedPlaceIsFilledWhileARefillBlocks() {
        Gate gate = rig.gate();
        Probe<Integer> probe = rig.subscribe(manualCalls(concurrency(1).withWindow(4)));
        source.sendNext(4);
        source.onRequest(count -> gate.pass());
        rig.start(() -> finish(0));
        gate.awaitArrivals(1);

        finish(1, 2, 3);

        assertThat(probe.items.all()).containsExactly(100, 101, 102, 103);
    }
}
