package io.ringflow.reactor;

import static io.ringflow.stream.OrderedOptions.concurrency;
import static io.ringflow.stream.ResequenceOptions.startingAt;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatNullPointerException;
import static org.junit.jupiter.params.provider.Arguments.argumentSet;

import io.ringflow.ring.Watermarks;
import io.ringflow.stream.Bursts;
import io.ringflow.stream.ErrorMode;
import io.ringflow.stream.GapPolicy;
import io.ringflow.stream.OrderedOptions;
import io.ringflow.stream.ResequenceOptions;
import io.ringflow.stream.RingProcessors;
import io.ringflow.stream.RingSink;
import java.time.Duration;
import java.util.concurrent.Executor;
import java.util.stream.Stream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/** A bad argument fails at assembly, and the message names it, its value and the legal range. */
class ClearTest {
    private static final Watermarks MARKS = Watermarks.of(1, 2);
    private static final Scheduler SCHEDULER = Schedulers.immediate();
    private static final Executor EXECUTOR = Runnable::run;

    private static Arguments says(String words, ThrowingCallable call) {
        return argumentSet(words, words.split(" "), call);
    }

    static Stream<Arguments> badValues() {
        return Stream.of(
                says("concurrency 0 1 268435456", () -> concurrency(0)),
                says("concurrency 2147483647 268435456", () -> concurrency(Integer.MAX_VALUE)),
                says("concurrency -3 1", () -> RingFlux.flatMapOrdered(Mono::just, -3)),
                says(
                        "concurrency 40000 32767",
                        () -> RingFlux.mapByKey(item -> item, item -> item, SCHEDULER, concurrency(40_000))),
                says("warmUp positive PT0S", () -> ResequenceOptions.startingAtLowestSeen(Duration.ZERO)),
                says(
                        "warm-up PT1S timer",
                        () -> RingProcessors.resequence(
                                Long::longValue, ResequenceOptions.startingAtLowestSeen(Duration.ofSeconds(1)))),
                says("maxCount 0 1", () -> Bursts.upTo(0)),
                says("linger negative PT-1S", () -> Bursts.upTo(1).withLinger(Duration.ofSeconds(-1))),
                says("maxWeight 0 1", () -> Bursts.upTo(1).withMaxWeight(0, item -> 1)),
                says("concurrency -4 1", () -> RingProcessors.flatMapOrdered(Mono::just, -4)),
                says(
                        "concurrency 40000 32767",
                        () -> RingFlux.mapOrdered(item -> item, SCHEDULER, concurrency(40_000))),
                says("prefetch 0 1 1073741824", () -> concurrency(1).withPrefetch(0)),
                says("maxWeight -1 1", () -> concurrency(1).withMaxWeight(-1, String::length)),
                says("concurrency 0 1", () -> RingFlux.mapOrdered(item -> item, 0)),
                says("window 0 1 1073741824", () -> concurrency(1).withWindow(0)),
                says("window 2147483647 1073741824", () -> concurrency(1).withWindow(Integer.MAX_VALUE)),
                says("window -1 1", () -> startingAt(0).withWindow(-1)),
                says("window 129 128", () -> startingAt(0).withSequenceBits(8).withWindow(129)),
                says("window 200 128", () -> startingAt(0).withWindow(200).withSequenceBits(8)),
                says("sequenceBits 7 8 64", () -> startingAt(0).withSequenceBits(7)),
                says("sequenceBits 65 8 64", () -> startingAt(0).withSequenceBits(65)),
                says("gapTimeout PT0S positive", () -> startingAt(0).withGapTimeout(Duration.ZERO)),
                says("gapTimeout PT-1S positive", () -> startingAt(0).withGapTimeout(Duration.ofSeconds(-1))),
                says("maxJump -5 1", () -> startingAt(0).withResync(-5)),
                says(
                        "PT1S ScheduledExecutorService",
                        () -> RingProcessors.resequence(
                                Integer::longValue, startingAt(0).withGapTimeout(Duration.ofSeconds(1)))),
                says("marks none low high", () -> RingFlux.watermarkBuffer(Watermarks.none())),
                says("marks none low high", () -> RingFlux.publishOn(SCHEDULER, Watermarks.none())),
                says("marks none low high", () -> RingProcessors.burstsOn(EXECUTOR, Watermarks.none(), 1)),
                says("maxBurst 0 1", () -> RingFlux.burstsOn(SCHEDULER, MARKS, 0)),
                says("maxBurst -2 1", () -> RingProcessors.burstsOn(EXECUTOR, MARKS, -2)),
                says("capacity 0 1 1073741824", () -> RingSink.builder(0)),
                says("capacity 2147483647 1073741824", () -> RingSink.builder(Integer.MAX_VALUE)),
                says("high 9 8", () -> RingSink.builder(8).watermarks(Watermarks.of(2, 9))),
                says("stage RingFlux", () -> RingFlux.<Integer, Integer>monitored(StageMonitor.create(), flux -> flux)),
                says(
                        "monitored already",
                        () -> RingFlux.monitored(
                                StageMonitor.create(),
                                RingFlux.monitored(StageMonitor.create(), RingFlux.watermarkBuffer(MARKS)))));
    }

    static Stream<Arguments> nulls() {
        return Stream.of(
                says("mapper", () -> RingFlux.mapOrdered(null)),
                says("scheduler", () -> RingFlux.mapOrdered(item -> item, (Scheduler) null)),
                says("options", () -> RingFlux.mapOrdered(item -> item, (OrderedOptions) null)),
                says("weigher", () -> OrderedOptions.concurrency(1).withMaxWeight(1, null)),
                says("options", () -> RingFlux.mapOrdered(item -> item, SCHEDULER, null)),
                says("mapper", () -> RingFlux.flatMapOrdered(null, 1)),
                says("weigher", () -> RingFlux.watermarkBuffer(Watermarks.of(0, 1), null)),
                says("weigher", () -> RingFlux.publishOn(SCHEDULER, Watermarks.of(0, 1), null)),
                says("weigher", () -> Bursts.upTo(1).withMaxWeight(1, null)),
                says("bursts", () -> RingFlux.burstsOn(SCHEDULER, Watermarks.of(0, 1), null)),
                says("lag", () -> RingSink.builder(1).broadcast(null)),
                says("item", () -> RingSink.builder(1).build().putAsync(null)),
                says("sink", () -> RingFlux.into(null, Flux.empty())),
                says("source", () -> RingFlux.into(RingSink.builder(1).build(), null)),
                says("mapper", () -> RingFlux.flatMapManyOrdered(null, concurrency(1))),
                says("options", () -> RingFlux.flatMapManyOrdered(Mono::just, null)),
                says("keyOf", () -> RingFlux.flatMapOrderedByKey(null, Mono::just, concurrency(1))),
                says("mapper", () -> RingFlux.flatMapByKey(item -> item, null, concurrency(1))),
                says("options", () -> RingFlux.flatMapByKey(item -> item, Mono::just, null)),
                says("mapper", () -> RingFlux.mapOrderedByKey(item -> item, null, SCHEDULER, concurrency(1))),
                says("scheduler", () -> RingFlux.mapByKey(item -> item, item -> item, null, concurrency(1))),
                says("keyOf", () -> RingProcessors.mapByKey(null, item -> item, Runnable::run, concurrency(1))),
                says("warmUp", () -> ResequenceOptions.startingAtLowestSeen(null)),
                says("options", () -> RingFlux.flatMapOrdered(Mono::just, null)),
                says("sequenceOf", () -> RingFlux.resequence(null, startingAt(0))),
                says("options", () -> RingFlux.resequence(Integer::longValue, null)),
                says("timer", () -> RingFlux.resequence(Integer::longValue, startingAt(0), null)),
                says("marks", () -> RingFlux.watermarkBuffer(null)),
                says("scheduler", () -> RingFlux.publishOn(null, MARKS)),
                says("marks", () -> RingFlux.publishOn(SCHEDULER, null)),
                says("scheduler", () -> RingFlux.burstsOn(null, MARKS, 1)),
                says("sink", () -> RingFlux.from(null)),
                says("scheduler", () -> RingFlux.from(RingSink.builder(1).build(), null)),
                says("monitor", () -> RingFlux.monitored(null, RingFlux.watermarkBuffer(MARKS))),
                says("stage", () -> RingFlux.monitored(StageMonitor.create(), null)),
                says("mapper", () -> RingProcessors.mapOrdered(null)),
                says("executor", () -> RingProcessors.mapOrdered(item -> item, null)),
                says("mapper", () -> RingProcessors.flatMapOrdered(null, 1)),
                says("timer", () -> RingProcessors.resequence(Integer::longValue, startingAt(0), null)),
                says("executor", () -> RingProcessors.publishOn(null, MARKS)),
                says("hook", () -> RingProcessors.watermarkBuffer(MARKS).onDiscard(null)),
                says("errors", () -> concurrency(1).withErrors(null)),
                says("gaps", () -> startingAt(0).withGaps(null)),
                says("late", () -> startingAt(0).withLate(null)),
                says("timeout", () -> startingAt(0).withGapTimeout(null)),
                says("listener", () -> startingAt(0).withListener(null)),
                says("marks", () -> RingSink.builder(1).watermarks(null)),
                says("hook", () -> RingSink.builder(1).onDiscard(null)),
                says("target", () -> RingMetrics.of(null, "name")),
                says("name", () -> RingMetrics.of(StageMonitor.create(), null)));
    }

    @ParameterizedTest
    @MethodSource("badValues")
    void aBadValueIsNamedWithItsRange(String[] words, ThrowingCallable call) {
        assertThatIllegalArgumentException().isThrownBy(call).withMessageContainingAll(words);
    }

    @ParameterizedTest
    @MethodSource("nulls")
    void aNullIsNamed(String[] words, ThrowingCallable call) {
        assertThatNullPointerException().isThrownBy(call).withMessage(words[0]);
    }

    @Test
    void optionsShowTheirDefaultsAndAreNotChangedByCopies() {
        OrderedOptions ordered = concurrency(8);
        ResequenceOptions numbered = startingAt(5);

        assertThat(ordered.withWindow(64).withErrors(ErrorMode.FAIL_FAST))
                .hasToString("OrderedOptions[concurrency=8, window=64, errors=FAIL_FAST]");
        assertThat(numbered.withSequenceBits(8)
                        .withGaps(GapPolicy.SKIP)
                        .withResync(9)
                        .toString())
                .contains("start=5", "window=64", "sequenceBits=8", "gaps=SKIP", "resync=9");
        assertThat(ordered).hasToString("OrderedOptions[concurrency=8, window=1024, errors=IN_ORDER]");
        assertThat(numbered.toString())
                .contains(
                        "window=1024", "sequenceBits=64", "gaps=FAIL", "gapTimeout=none", "late=DISCARD", "resync=off");
    }
}
