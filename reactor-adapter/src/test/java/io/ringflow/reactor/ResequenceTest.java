package io.ringflow.reactor;

import static io.ringflow.reactor.Items.between;
import static io.ringflow.reactor.Items.failIf;
import static io.ringflow.stream.ResequenceOptions.startingAt;
import static io.ringflow.stream.ResequenceOptions.startingAtFirstSeen;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.reactor.Items.Failure;
import io.ringflow.stream.GapPolicy;
import io.ringflow.stream.LatePolicy;
import io.ringflow.stream.ResequenceListener;
import io.ringflow.stream.ResequenceOptions;
import io.ringflow.stream.SequenceGapException;
import java.time.Duration;
import java.util.concurrent.RejectedExecutionException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Scheduler;
import reactor.test.StepVerifier;
import reactor.test.scheduler.VirtualTimeScheduler;

class ResequenceTest {
    private static final ResequenceOptions STRICT = startingAt(0).withWindow(4);
    private static final ResequenceOptions SKIPPING = STRICT.withGaps(GapPolicy.SKIP);
    private static final Duration TIMEOUT = Duration.ofMillis(100);

    @RegisterExtension
    final Rig rig = new Rig();

    private final Source source = new Source();
    private final ResequenceLog heard = new ResequenceLog(Long.SIZE);
    private final VirtualTimeScheduler time = VirtualTimeScheduler.create();
    private final WatchedScheduler timer = new WatchedScheduler(time);

    private Probe<Integer> subscribe(ResequenceOptions options, long demand) {
        return rig.subscribe(
                source.transform(RingFlux.resequence(Integer::longValue, options.withListener(heard), timer)), demand);
    }

    private Probe<Integer> send(ResequenceOptions options, Integer... items) {
        Probe<Integer> probe = subscribe(options, Long.MAX_VALUE);
        source.send(items);
        return probe;
    }

    private void advance(long millis) {
        time.advanceTimeBy(Duration.ofMillis(millis));
    }

    private static void assertGap(Probe<?> probe, long awaited, String... words) {
        assertThat(probe.awaitError())
                .isInstanceOfSatisfying(
                        SequenceGapException.class,
                        gap -> assertThat(gap.awaited()).isEqualTo(awaited))
                .hasMessageContainingAll("number " + awaited, "withGaps")
                .hasMessageContainingAll(words);
    }

    @Test
    void itemsGoOutAsSoonAsTheirGapCloses() {
        Probe<Integer> probe = send(STRICT, 0, 3, 2);
        assertThat(probe.items.all()).containsExactly(0);

        source.send(1);

        assertThat(probe.items.all()).containsExactly(0, 1, 2, 3);
        assertThat(heard.events()).isEmpty();
    }

    @Test
    void anItemBeyondTheWindowFailsWithTheMissingNumber() {
        Probe<Integer> probe = send(STRICT, 1, 2, 3, 4, 5, 0);

        assertGap(probe, 0, "4 arrived", "withWindow");
        assertThat(probe.items.all()).isEmpty();
        assertThat(probe.discards.all()).containsExactlyInAnyOrder(0, 1, 2, 3, 4, 5);
        assertThat(source.isCancelled()).isTrue();
    }

    @Test
    void anItemBeyondTheWindowSkipsTheMissingNumberWhichIsThenLate() {
        Probe<Integer> probe = send(SKIPPING, 1, 2, 3, 4, 5, 0);

        assertThat(probe.items.all()).containsExactly(1, 2, 3, 4, 5);
        assertThat(probe.discards.all()).containsExactly(0);
        assertThat(heard.events()).containsExactly("skipped 1 from 0", "late 0");
    }

    @Test
    void theWindowMovesOnlyAsFarAsItMust() {
        Probe<Integer> probe = send(SKIPPING, 5, 2, 3, 4);

        assertThat(probe.items.all()).containsExactly(2, 3, 4, 5);
        assertThat(heard.events()).containsExactly("skipped 2 from 0");
    }

    @Test
    void completionSkipsEveryOpenGap() {
        Probe<Integer> probe = send(SKIPPING, 3, 1);
        source.complete();

        assertThat(probe.awaitCompletion()).containsExactly(1, 3);
        assertThat(heard.events()).containsExactly("skipped 1 from 0", "skipped 1 from 2");
    }

    @Test
    void aGapErrorWaitsBehindTheReleasedItems() {
        Probe<Integer> probe = subscribe(STRICT, 0);
        source.send(1, 0, 3);
        source.complete();
        assertThat(probe.hasEnded()).isFalse();

        probe.request(2);

        assertGap(probe, 2, "completed");
        assertThat(probe.items.all()).containsExactly(0, 1);
        assertThat(probe.discards.all()).containsExactly(3);
    }

    @Test
    void theSourcesErrorWaitsForNoGap() {
        Probe<Integer> probe = send(SKIPPING.withGapTimeout(TIMEOUT), 0, 2);

        source.fail(new Failure("source"));

        assertThat(probe.awaitError()).hasMessage("source");
        assertThat(probe.items.all()).containsExactly(0);
        assertThat(probe.discards.all()).containsExactly(2);
        assertThat(timer.pendingTimers()).isZero();
    }

    @Test
    void theFirstItemSeenMaySetTheStart() {
        Probe<Integer> probe = send(startingAtFirstSeen(), 70, 72, 69, 71);

        assertThat(probe.items.all()).containsExactly(70, 71, 72);
        assertThat(heard.events()).containsExactly("late 69");
    }

    @Test
    void numbersWrapAndAreMasked() {
        Probe<Integer> probe = send(startingAt(254).withSequenceBits(8), 0, 255, 257, 254);

        assertThat(probe.items.all()).containsExactly(254, 255, 0, 257);
    }

    @Test
    void lateItemsMayGoOutButADuplicateOfAHeldItemMayNot() {
        Probe<Integer> probe = send(STRICT.withLate(LatePolicy.EMIT), 0, 2, 2, 0, 1);

        assertThat(probe.items.all()).containsExactly(0, 0, 1, 2);
        assertThat(probe.discards.all()).containsExactly(2);
        assertThat(heard.events()).containsExactly("duplicate 2", "late 0");
    }

    @ParameterizedTest
    @CsvSource({"0, late 0", "2, duplicate 2"})
    void aLateItemOrADuplicateMayFail(int stray, String event) {
        Probe<Integer> probe = send(STRICT.withLate(LatePolicy.FAIL), 0, 2, stray);

        assertThat(probe.awaitError()).hasMessageContainingAll("number " + stray, "1 was awaited", "withLate");
        assertThat(probe.discards.all()).containsExactlyInAnyOrder(2, stray);
        assertThat(heard.events()).containsExactly(event);
    }

    @Test
    void aTimeoutSkipsTheGapAndItsItemIsThenLate() {
        Probe<Integer> probe = send(SKIPPING.withGapTimeout(TIMEOUT), 0, 2, 3);
        advance(99);
        assertThat(probe.items.all()).containsExactly(0);

        advance(1);
        assertThat(probe.items.all()).containsExactly(0, 2, 3);

        advance(50);
        source.send(1);
        assertThat(probe.discards.all()).containsExactly(1);
        assertThat(heard.events()).containsExactly("skipped 1 from 1", "late 1");
    }

    @Test
    void aTimeoutMayFail() {
        Probe<Integer> probe = send(STRICT.withGapTimeout(TIMEOUT), 0, 2);

        advance(100);

        assertGap(probe, 1, "PT0.1S", "withGapTimeout");
        assertThat(probe.discards.all()).containsExactly(2);
        assertThat(source.isCancelled()).isTrue();
    }

    @Test
    void eachGapIsTimedFromTheFirstItemThatItHoldsBack() {
        Probe<Integer> probe = send(SKIPPING.withGapTimeout(TIMEOUT), 1);
        advance(60);
        source.send(3);
        advance(10);
        source.send(0);

        advance(89);
        assertThat(probe.items.all()).containsExactly(0, 1);
        advance(1);
        assertThat(probe.items.all()).containsExactly(0, 1, 3);
    }

    @Test
    void aQuietSourceOrSubscriberIsNoGap() {
        Probe<Integer> probe = subscribe(STRICT.withGapTimeout(TIMEOUT), 0);
        source.send(1, 0);
        advance(10_000);
        assertThat(timer.pendingTimers()).isZero();

        probe.request(3);
        source.send(2);

        assertThat(probe.items.all()).containsExactly(0, 1, 2);
    }

    @Test
    void aTimeoutOfCenturiesNeverPasses() {
        Probe<Integer> probe = send(STRICT.withGapTimeout(Duration.ofSeconds(Long.MAX_VALUE)), 1);

        time.advanceTimeBy(Duration.ofDays(365));
        source.send(0);

        assertThat(probe.items.all()).containsExactly(0, 1);
    }

    @Test
    void cancelDiscardsWhatAGapHoldsBackAndLeavesNoTimer() {
        Probe<Integer> probe = send(SKIPPING.withWindow(8).withResync(10).withGapTimeout(TIMEOUT), 1, 2, 3, 4, 500);
        assertThat(timer.pendingTimers()).isOne();

        probe.cancel();

        assertThat(probe.discards.all()).containsExactlyInAnyOrder(1, 2, 3, 4, 500);
        assertThat(timer.pendingTimers()).isZero();
        assertThat(heard.events()).isEmpty();
    }

    @Test
    void aRejectedTimerEndsTheStreamAtOnce() {
        Probe<Integer> probe = subscribe(SKIPPING.withGapTimeout(TIMEOUT), 0);
        timer.rejectTasksAfter(0);

        source.send(0, 2);

        assertThat(probe.awaitError()).isInstanceOf(RejectedExecutionException.class);
        assertThat(probe.discards.all()).containsExactlyInAnyOrder(0, 2);
    }

    @Test
    void theDefaultTimerIsTheParallelSchedulerSoVirtualTimeWorks() {
        StepVerifier.withVirtualTime(() -> Flux.just(1)
                        .concatWith(Flux.never())
                        .transform(
                                RingFlux.resequence(Integer::longValue, SKIPPING.withGapTimeout(Duration.ofHours(1)))))
                .expectSubscription()
                .expectNoEvent(Duration.ofHours(1))
                .expectNext(1)
                .thenCancel()
                .verify(Await.PATIENCE);
    }

    @Test
    void aRestartFlushesAndGoesOnFromBothItems() {
        ResequenceOptions options = startingAt(19_998).withGaps(GapPolicy.SKIP).withResync(1000);

        Probe<Integer> probe = send(options, 19_998, 20_000, 100, 101, 102);

        assertThat(probe.items.all()).containsExactly(19_998, 20_000, 100, 101, 102);
        assertThat(heard.events()).containsExactly("skipped 1 from 19999", "restart at 100 awaiting 19999");
    }

    @Test
    void aRestartFailsOnlyIfAGapIsOpen() {
        Probe<Integer> probe = send(STRICT.withResync(10), 0, 100, 101, 103, 500, 501);

        assertGap(probe, 102, "restarted at 500");
        assertThat(probe.items.all()).containsExactly(0, 100, 101);
        assertThat(probe.discards.all()).containsExactlyInAnyOrder(103, 500, 501);
    }

    @Test
    void aFarItemWithoutASuccessorIsLateAndMovesNothing() {
        Probe<Integer> probe = send(STRICT.withResync(10), 0, 5000, 1, 6000);
        source.complete();

        assertThat(probe.awaitCompletion()).containsExactly(0, 1);
        assertThat(probe.discards.all()).containsExactly(5000, 6000);
        assertThat(heard.events()).containsExactly("late 5000", "late 6000");
    }

    @Test
    void keepsRequestingWhileAGapIsOpenHoweverManyDuplicatesCome() {
        Flux<Integer> input = Flux.concat(Flux.just(1, 2, 3).repeat(99), Flux.just(0));

        Probe<Integer> probe = rig.subscribe(input.transform(RingFlux.resequence(Integer::longValue, STRICT)));

        assertThat(probe.awaitCompletion()).containsExactly(0, 1, 2, 3);
        assertThat(probe.discards.size()).isEqualTo(297);
    }

    /** Work in proportion to the distance would take days. */
    @ParameterizedTest
    @ValueSource(longs = {1023, 1024, 1L << 31, 1L << 40, (1L << 62) + 1})
    void hugeLeapsTakeLinearTime(long leap) {
        int count = 100_000;
        Flux<Long> input = Flux.range(1, count).map(index -> index * leap);

        Flux<Long> output = input.transform(RingFlux.resequence(Long::longValue, SKIPPING.withWindow(1024)));

        assertThat(Mono.sequenceEqual(output, input).block()).isTrue();
    }

    @Test
    void aSequenceFunctionThatThrowsEndsTheStreamAfterTheReleasedItems() {
        Probe<Integer> probe =
                rig.subscribe(source.transform(RingFlux.resequence(item -> failIf(item < 0, item), STRICT)), 0);
        source.send(0, 2, -1);
        assertThat(source.isCancelled()).isTrue();

        probe.request(1);

        assertThat(probe.awaitError()).hasMessage("-1");
        assertThat(probe.items.all()).containsExactly(0);
        assertThat(probe.discards.all()).containsExactlyInAnyOrder(2, -1);
    }

    @Test
    void onErrorContinueSkipsItemsWithNoNumber() {
        Log<Object> skipped = new Log<>();
        Probe<Integer> probe = rig.subscribe(Flux.concat(Flux.just(1), Flux.range(-20, 21))
                .transform(RingFlux.resequence(item -> failIf(item < 0, item), STRICT))
                .onErrorContinue((error, item) -> skipped.add(item)));

        assertThat(probe.awaitCompletion()).containsExactly(0, 1);
        assertThat(skipped.all()).isEqualTo(between(-20, 0)).isEqualTo(probe.discards.all());
    }

    @Test
    void aListenerThatThrowsLosesNoItem() {
        ResequenceListener throwing = new ResequenceListener() {
            @Override
            public void onSkipped(long first, long count) {
                throw new Failure("skipped");
            }

            @Override
            public void onLate(long sequence) {
                throw new Failure("late");
            }

            @Override
            public void onDuplicate(long sequence) {
                throw new Failure("duplicate");
            }

            @Override
            public void onRestart(long awaited, long sequence) {
                throw new Failure("restart");
            }
        };

        Probe<Integer> probe = rig.subscribe(Flux.just(1, 1, -1, 100, 101)
                .transform(RingFlux.resequence(
                        Integer::longValue, SKIPPING.withResync(10).withListener(throwing))));

        assertThat(probe.awaitCompletion()).containsExactly(1, 100, 101);
        assertThat(probe.discards.all()).containsExactly(1, -1);
        assertThat(rig.uncaught.takeAll())
                .extracting(Throwable::getMessage)
                .containsExactly("duplicate", "late", "skipped", "restart");
    }

    @Test
    void itemsThatArriveDuringOnNextKeepTheirArrivalOrder() {
        Gate gate = rig.gate();
        Probe<Integer> probe = subscribe(SKIPPING, 0).onEach(item -> gate.passIf(item == 0, item));
        source.send(0);
        rig.start(() -> probe.request(Long.MAX_VALUE));
        gate.awaitArrivals(1);

        source.send(2, 6, 1, 4);
        source.complete();
        gate.open();

        assertThat(probe.awaitCompletion()).containsExactly(0, 2, 4, 6);
        assertThat(probe.discards.all()).containsExactly(1);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aLossIsNoticedWhenTheWindowIsWideForItsNumbers(boolean halfTheSpace) {
        ResequenceOptions narrow = startingAt(0).withSequenceBits(8);
        Probe<Integer> probe = subscribe(halfTheSpace ? narrow.withWindow(128) : narrow, Long.MAX_VALUE);

        between(0, 600).stream().filter(number -> number != 5).forEach(source::send);

        assertGap(probe, 5, "beyond the window");
        assertThat(probe.items.all()).isEqualTo(between(0, 5));
    }

    @Test
    void anAlarmThatADisposedTimerDroppedDoesNotLeaveTheNextGapOpen() {
        Scheduler real = rig.single();
        Probe<Integer> probe = rig.subscribe(source.transform(
                RingFlux.resequence(Integer::longValue, SKIPPING.withGapTimeout(Duration.ofHours(1)), real)));
        source.send(1, 0);
        real.dispose();

        source.send(3);

        assertThat(probe.awaitError()).isInstanceOf(RejectedExecutionException.class);
        assertThat(probe.discards.all()).containsExactly(3);
    }

    @Test
    void whatATimeoutReleasesDoesNotHoldTheTimersThread() {
        Scheduler real = rig.single();
        Gate busy = rig.gate();
        real.schedule(busy::pass);
        Probe<Integer> probe = rig.subscribe(source.transform(RingFlux.resequence(
                Integer::longValue, SKIPPING.withWindow(200).withGapTimeout(Duration.ofNanos(1)), real)));
        Log<Integer> emittedBeforeOtherTask = new Log<>();
        probe.onEach(item -> {
            if (Items.dawdle(item) == 1) {
                real.schedule(() -> emittedBeforeOtherTask.add(probe.items.size()));
            }
        });
        between(1, 101).forEach(source::send);

        busy.open();

        assertThat(probe.items.await(100)).isEqualTo(between(1, 101));
        assertThat(emittedBeforeOtherTask.await(1).get(0)).isLessThan(100);
    }

    @Test
    void whatACancelDiscardsIsNotReportedAsAGap() {
        Probe<Integer> probe = rig.probe(Long.MAX_VALUE);
        source.transform(RingFlux.<Integer>resequence(item -> cancelIf(item == 2, probe, item), STRICT))
                .subscribe(probe.onEach(item -> {
                    source.send(2, 1);
                    source.complete();
                }));

        source.send(0);

        assertThat(probe.discards.all()).containsExactlyInAnyOrder(1, 2);
        assertThat(rig.droppedErrors.all()).isEmpty();
    }

    private static long cancelIf(boolean cancels, Probe<?> probe, int item) {
        if (cancels) {
            probe.cancel();
        }
        return item;
    }
}
