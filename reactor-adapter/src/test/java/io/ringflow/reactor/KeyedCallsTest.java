package io.ringflow.reactor;

import static io.ringflow.reactor.Items.failIf;
import static io.ringflow.reactor.Items.upTo;
import static io.ringflow.reactor.Keyed.AS_THEY_FINISH;
import static io.ringflow.reactor.Keyed.IN_INPUT_ORDER;
import static io.ringflow.reactor.Keyed.letters;
import static io.ringflow.reactor.Options.eager;
import static io.ringflow.stream.ErrorMode.FAIL_FAST;
import static io.ringflow.stream.OrderedOptions.concurrency;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.monitor.Metric;
import io.ringflow.reactor.Items.Failure;
import io.ringflow.stream.OrderedOptions;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.test.scheduler.VirtualTimeScheduler;

/** {@code flatMapOrderedByKey} and {@code flatMapByKey}. */
class KeyedCallsTest {
    private static final long UNBOUNDED = Long.MAX_VALUE;

    @RegisterExtension
    final Rig rig = new Rig();

    private final Source source = new Source();
    private final Calls calls = new Calls();
    private final StageMonitor monitor = StageMonitor.create();

    private Flux<Integer> keyed(Keyed order, Flux<Integer> items, Function<Integer, ?> keyOf, OrderedOptions options) {
        return items.transform(RingFlux.monitored(monitor, order.flatMap(keyOf, calls::mono, options)));
    }

    /** There is an item for each letter. */
    private Probe<Integer> run(Keyed order, String keys, OrderedOptions options, long demand) {
        return rig.subscribe(keyed(order, Flux.range(0, keys.length()), letters(keys), options), demand);
    }

    @ParameterizedTest
    @CsvSource({"IN_INPUT_ORDER, 50", "IN_INPUT_ORDER, 1000", "AS_THEY_FINISH, 50", "AS_THEY_FINISH, 1000"})
    void noKeyOverlapsOrIsReorderedHoweverManyThereAre(Keyed order, int keyCount) {
        Random random = new Random(keyCount);
        int[] keys = random.ints(6000, 0, keyCount).toArray();
        VirtualTimeScheduler time = VirtualTimeScheduler.create();
        Map<Integer, Integer> running = new HashMap<>();
        Log<Integer> written = new Log<>();
        Function<Integer, Mono<Integer>> write = item -> {
            assertThat(running.put(keys[item], item)).isNull();
            assertThat(running).hasSizeLessThanOrEqualTo(16);
            return Mono.delay(Duration.ofMillis(1 + random.nextInt(100)), time)
                    .map(tick -> written.note(running.remove(keys[item])));
        };

        Probe<Integer> probe =
                rig.subscribe(Flux.range(0, 6000).transform(order.flatMap(item -> keys[item], write, concurrency(16))));
        time.advanceTimeBy(Duration.ofHours(1));

        assertThat(probe.awaitCompletion()).isEqualTo(order == IN_INPUT_ORDER ? upTo(6000) : written.all());
        assertThat(written.all()).hasSize(6000);
        assertThat(written.all().stream().collect(Collectors.groupingBy(item -> keys[item])))
                .allSatisfy((key, items) -> assertThat(items).isSorted());
    }

    @ParameterizedTest
    @EnumSource
    void evenKeysTakeAboutAsLongAsFlatMapWithNoOrder(Keyed order) {
        int[] keys = new Random(1).ints(5000, 0, 300).toArray();

        long unordered = virtualMillis(call -> items -> items.flatMap(call, 16));
        long byKey = virtualMillis(call -> order.flatMap(item -> keys[item], call, concurrency(16)));

        assertThat(byKey).isLessThanOrEqualTo(unordered * 103 / 100);
    }

    private long virtualMillis(Function<Function<Integer, Mono<Long>>, Function<Flux<Integer>, Flux<Long>>> operator) {
        int[] lengths = new Random(2).ints(5000, 1, 101).toArray();
        VirtualTimeScheduler time = VirtualTimeScheduler.create();
        AtomicLong end = new AtomicLong();
        Probe<Long> probe = rig.subscribe(Flux.range(0, lengths.length)
                .transform(operator.apply(item -> Mono.delay(Duration.ofMillis(lengths[item]), time)))
                .doOnComplete(() -> end.set(time.now(TimeUnit.MILLISECONDS))));
        time.advanceTimeBy(Duration.ofHours(1));
        assertThat(probe.awaitCompletion()).hasSize(lengths.length);
        return end.get();
    }

    @ParameterizedTest
    @EnumSource
    void anItemThatWaitsForItsKeyHoldsNoPlace(Keyed order) {
        run(order, "aaab", concurrency(2), UNBOUNDED);

        assertThat(calls.started.all()).containsExactly(0, 3);
        assertThat(monitor.read(Metric.WAITING_FOR_KEY)).isEqualTo(2);
        assertThat(monitor.read(Metric.IN_FLIGHT)).isEqualTo(2);
        assertThat(monitor.read(Metric.HELD)).isEqualTo(4);
        assertThat(monitor.read(Metric.AWAITED)).isEqualTo(order == IN_INPUT_ORDER ? 0 : -1);

        calls.answer(0);

        assertThat(calls.started.all()).containsExactly(0, 3, 1);
        assertThat(monitor.read(Metric.WAITING_FOR_KEY)).isEqualTo(1);
    }

    @ParameterizedTest
    @EnumSource
    void aNullKeyWaitsForNothing(Keyed order) {
        run(order, "a--a-", concurrency(8), UNBOUNDED);

        assertThat(calls.started.all()).containsExactly(0, 1, 2, 4);
    }

    @Test
    void aKeyIsFreeWhileItsResultWaitsBehindASlowItem() {
        Probe<Integer> probe = run(IN_INPUT_ORDER, "baaa", concurrency(2), UNBOUNDED);

        calls.answer(1, 2, 3);
        assertThat(probe.items.all()).isEmpty();

        calls.answer(0);
        assertThat(probe.awaitCompletion()).containsExactly(0, 1, 2, 3);
    }

    @ParameterizedTest
    @EnumSource
    void aKeyGoesOnWhileTheSubscriberIsBusyWithItsResult(Keyed order) {
        Gate gate = rig.gate();
        Probe<Integer> probe = run(order, "aaa", concurrency(3), UNBOUNDED).onEach(item -> gate.pass());

        rig.start(() -> calls.answer(0));
        gate.awaitArrivals(1);
        assertThat(calls.started.all()).containsExactly(0, 1);
        calls.answer(1);
        assertThat(calls.started.all()).containsExactly(0, 1, 2);

        gate.open();
        calls.answer(2);
        assertThat(probe.awaitCompletion()).containsExactly(0, 1, 2);
    }

    @ParameterizedTest
    @EnumSource
    void theEarliestItemThatMayStartDoes(Keyed order) {
        run(order, "abacbd", eager(2), UNBOUNDED);

        calls.answer(1, 3, 0, 4);

        assertThat(calls.started.all()).containsExactly(0, 1, 3, 4, 2, 5);
    }

    @ParameterizedTest
    @EnumSource
    void oneKeyCanFillTheWindowButRunsNoFurtherOnceTheSubscriberStops(Keyed order) {
        source.answerUpTo(1000, () -> {});
        rig.subscribe(keyed(order, source, letters("a"), concurrency(3).withMaxWindow(20)), 1);
        assertThat(source.requested()).isEqualTo(20);

        calls.answer(0, 1, 2, 3);

        assertThat(calls.started.all())
                .as("one emitted, and three that keep places")
                .containsExactly(0, 1, 2, 3);
        assertThat(source.requested()).isEqualTo(20);
    }

    @ParameterizedTest
    @EnumSource
    void withoutDemandItReadsOnlyForItsPlaces(Keyed order) {
        source.answerUpTo(1000, () -> {});
        rig.subscribe(keyed(order, source, letters("a"), concurrency(3)), 0);

        calls.answer(0, 1, 2);

        assertThat(source.requested()).isEqualTo(3);
    }

    @Test
    void anyNumberOfItemsPassAStuckKeyWhichIsStillCancelledAndDiscarded() {
        Function<Integer, Mono<Integer>> call = item -> item < 3 ? calls.mono(item) : Mono.just(item);
        Probe<Integer> probe = rig.subscribe(Flux.range(0, 10_000)
                .transform(RingFlux.flatMapByKey(
                        item -> Math.max(2, item), call, concurrency(2).withMaxWindow(4))));
        assertThat(probe.items.all()).isEqualTo(Items.between(3, 10_000));

        probe.cancel();

        assertThat(calls.of(0).isCancelled()).isTrue();
        assertThat(probe.discards.all()).containsExactly(1, 2);
    }

    @ParameterizedTest
    @EnumSource
    void aLongBacklogOfCompleteMonosNeedsNoDeepStack(Keyed order) {
        Log<Long> depths = new Log<>();
        Function<Integer, Mono<Integer>> call = item -> {
            if (item % 10_000 == 1) {
                depths.add(Items.stackDepth());
            }
            return item == 0 ? calls.mono(item) : Mono.just(item);
        };
        Probe<Integer> probe = rig.subscribe(Flux.range(0, 200_000)
                .transform(order.flatMap(letters("a"), call, concurrency(4).withMaxWindow(100_000))));

        calls.answer(0);

        assertThat(probe.awaitCompletion()).isEqualTo(upTo(200_000));
        assertThat(depths.all()).allMatch(depth -> depth < depths.all().get(0) + 30);
    }

    @ParameterizedTest
    @EnumSource
    void demandStopsAndResumesWithResultsWaiting(Keyed order) {
        Probe<Integer> probe = rig.subscribe(
                Flux.range(0, 300).transform(order.flatMap(item -> item % 3, Mono::just, concurrency(8))), 0);

        for (int count = 5; count <= 300; count += 5) {
            probe.request(5);
            assertThat(probe.items.size()).isEqualTo(count);
        }

        assertThat(probe.awaitCompletion()).isEqualTo(upTo(300));
    }

    @ParameterizedTest
    @EnumSource
    void itemsBeforeAFailureStillRunAndNoLaterOneStarts(Keyed order) {
        Probe<Integer> probe = run(order, "aaabcab", concurrency(3), UNBOUNDED);

        calls.of(3).fail(new Failure(3));
        assertThat(calls.of(4).isCancelled()).isTrue();
        calls.answer(0, 1);
        assertThat(probe.hasEnded()).isFalse();
        calls.answer(2);

        assertThat(probe.awaitError()).hasMessage("3");
        assertThat(probe.items.all()).containsExactly(0, 1, 2);
        assertThat(calls.started.all()).containsExactly(0, 3, 4, 1, 2);
    }

    @ParameterizedTest
    @EnumSource
    void anEarlierFailureSupersedesOneThatWasWaitingForIt(Keyed order) {
        Probe<Integer> probe = run(order, "aab", concurrency(3), UNBOUNDED);

        calls.of(2).fail(new Failure(2));
        calls.of(0).fail(new Failure(0));

        assertThat(probe.awaitError()).hasMessage("0");
        assertThat(probe.discards.all()).containsExactly(1);
        assertThat(monitor.read(Metric.DISCARDED)).isEqualTo(2);
    }

    @ParameterizedTest
    @EnumSource
    void aTimeoutFreesTheKey(Keyed order) {
        VirtualTimeScheduler time = VirtualTimeScheduler.create();
        Function<Integer, Mono<Integer>> call =
                item -> calls.mono(item).timeout(Duration.ofSeconds(1), Mono.empty(), time);
        rig.subscribe(Flux.range(0, 3).transform(order.flatMap(letters("a"), call, concurrency(2))));

        time.advanceTimeBy(Duration.ofSeconds(1));

        assertThat(calls.of(0).isCancelled()).isTrue();
        assertThat(calls.started.all()).containsExactly(0, 1);
    }

    @Test
    void resultsThatFinishedBeforeAFailureStillComeOut() {
        Probe<Integer> probe = run(AS_THEY_FINISH, "ab", concurrency(2), 0);

        calls.answer(1);
        calls.of(0).fail(new Failure(0));
        probe.request(1);

        assertThat(probe.awaitError()).hasMessage("0");
        assertThat(probe.items.all()).containsExactly(1);
    }

    @ParameterizedTest
    @EnumSource
    void failFastDiscardsTheItemsThatWait(Keyed order) {
        Probe<Integer> probe = run(order, "aabb", concurrency(3).withErrors(FAIL_FAST), UNBOUNDED);

        calls.of(2).fail(new Failure(2));

        assertThat(probe.awaitError()).hasMessage("2");
        assertThat(probe.discards.all()).containsExactly(1, 3);
        assertThat(calls.of(0).isCancelled()).isTrue();
    }

    @ParameterizedTest
    @EnumSource
    void onErrorContinueSkipsTheItemAndFreesItsKey(Keyed order) {
        Log<Object> skipped = new Log<>();
        Probe<Integer> probe =
                rig.subscribe(keyed(order, Flux.range(0, 4), item -> failIf(item == 1, "a"), concurrency(2))
                        .onErrorContinue((error, item) -> skipped.add(item)));

        calls.of(0).fail(new Failure(0));
        calls.answer(2, 3);

        assertThat(probe.awaitCompletion()).containsExactly(2, 3);
        assertThat(skipped.all()).containsExactly(1, 0);
        assertThat(probe.discards.all()).as("the item that no mapper was given").containsExactly(1);
    }
}
