package io.ringflow.reactor;

import static io.ringflow.reactor.Items.between;
import static io.ringflow.reactor.Items.failIf;
import static io.ringflow.reactor.Items.upTo;
import static io.ringflow.reactor.StageKind.BOUND;
import static io.ringflow.reactor.StageKind.Trait.PROCESSOR;
import static io.ringflow.stream.ResequenceOptions.startingAt;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.monitor.Metric;
import io.ringflow.reactor.Items.Failure;
import io.ringflow.stream.GapPolicy;
import io.ringflow.stream.ResequenceOptions;
import io.ringflow.stream.RingProcessor;
import io.ringflow.stream.RingProcessors;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import reactor.core.publisher.Flux;

/** What only the plain processors do. The tests of the five promises cover the rest. */
class RingProcessorsTest {
    @RegisterExtension
    final Rig rig = new Rig();

    private final Source source = new Source();
    private final Log<Object> discards = new Log<>();

    private RingProcessor<Integer, ?> inline(StageKind kind) {
        return kind.processor(Runnable::run).onDiscard(discards::add);
    }

    private Probe<Integer> subscribe(RingProcessor<Integer, ?> processor, long demand) {
        return rig.subscribe(Flux.from(processor).map(StageKind::unwrap), demand);
    }

    @EachStage(with = PROCESSOR)
    void theSubscriberMayComeFirst(StageKind kind) {
        RingProcessor<Integer, ?> processor = kind.processor(rig.pool(2));
        Probe<Integer> probe = subscribe(processor, 100);

        Flux.range(0, 100).subscribe(processor);

        assertThat(probe.awaitCompletion()).isEqualTo(upTo(100));
    }

    @EachStage(with = PROCESSOR)
    void itemsAndTheEndWaitForTheSubscriber(StageKind kind) {
        RingProcessor<Integer, ?> processor = inline(kind);
        source.subscribe(processor);
        source.sendNext(3);
        source.fail(new Failure("source"));

        Probe<Integer> probe = subscribe(processor, 3);

        assertThat(probe.awaitError()).hasMessage("source");
        assertThat(probe.items.all()).containsExactly(0, 1, 2);
    }

    @EachStage(with = PROCESSOR)
    void anOverflowWaitsForTheSubscriberButItsDiscardsDoNot(StageKind kind) {
        RingProcessor<Integer, ?> processor = inline(kind);
        source.subscribe(processor);

        source.sendNext(BOUND + 1);

        assertThat(discards.all()).containsExactlyInAnyOrderElementsOf(upTo(BOUND + 1));
        assertThat(subscribe(processor, 0).awaitError()).isInstanceOf(IllegalStateException.class);
    }

    @EachStage(with = PROCESSOR)
    void bothEndsMayBeAttachedAtOnce(StageKind kind) {
        Executor pool = rig.pool(2);
        for (int round = 0; round < 20; round++) {
            RingProcessor<Integer, ?> processor = kind.processor(pool);
            Probe<Object> probe = rig.probe(20);
            List<Runnable> ends = List.of(
                    () -> processor.subscribe(probe), () -> Flux.range(0, 20).subscribe(processor));

            rig.race(2, racer -> ends.get(racer).run());

            assertThat(probe.awaitCompletion()).map(StageKind::unwrap).isEqualTo(upTo(20));
        }
    }

    @EachStage(with = PROCESSOR)
    void aSourceThatComesAfterCancelIsCancelled(StageKind kind) {
        RingProcessor<Integer, ?> processor = inline(kind);
        subscribe(processor, 1).cancel();

        source.subscribe(processor);

        assertThat(source.isCancelled()).isTrue();
        assertThat(source.requests.all()).isEmpty();
    }

    @EachStage(with = PROCESSOR)
    void aSecondSourceOrSubscriberIsRefusedAndTheFirstUnharmed(StageKind kind) {
        RingProcessor<Integer, ?> processor = inline(kind);
        Source second = new Source();
        Probe<Integer> probe = subscribe(processor, 1);
        source.subscribe(processor);

        second.subscribe(processor);
        Throwable refusal = subscribe(processor, 1).awaitError();
        source.sendNext(1);

        assertThat(second.isCancelled()).isTrue();
        assertThat(refusal).isInstanceOf(IllegalStateException.class).hasMessageContaining("one subscriber");
        assertThat(probe.items.all()).containsExactly(0);
    }

    @EachStage(with = PROCESSOR)
    void aBadRequestIsAnErrorThatDiscardsWhatIsHeld(StageKind kind) {
        RingProcessor<Integer, ?> processor = inline(kind);
        source.subscribe(processor);
        Probe<Integer> probe = subscribe(processor, 0);
        source.sendNext(2);

        probe.subscription().request(-7);

        assertThat(probe.awaitError())
                .isInstanceOf(IllegalArgumentException.class)
                .hasMessageContainingAll("3.9", "-7");
        assertThat(discards.all()).containsExactlyInAnyOrder(0, 1);
        assertThat(source.isCancelled()).isTrue();
    }

    @EachStage(with = PROCESSOR)
    void aHookThatThrowsIsReportedAndStillGetsEveryItem(StageKind kind) {
        RingProcessor<Integer, ?> processor =
                inline(kind).onDiscard(item -> failIf(discards.note(item).equals(1), item));
        source.subscribe(processor);
        source.sendNext(3);

        subscribe(processor, 0).cancel();

        assertThat(discards.all()).containsExactlyInAnyOrder(0, 1, 2);
        assertThat(rig.takeStrayError()).hasMessage("1");
    }

    @EachStage(with = PROCESSOR)
    void signalsAfterTheSourcesEndAreDiscardedOrReported(StageKind kind) {
        RingProcessor<Integer, ?> processor = inline(kind);
        Probe<Integer> probe = subscribe(processor, 1);

        processor.onSubscribe(source);
        processor.onComplete();
        processor.onNext(0);
        processor.onError(new Failure("too late"));

        assertThat(probe.awaitCompletion()).isEmpty();
        assertThat(discards.all()).containsExactly(0);
        assertThat(rig.takeStrayError()).hasMessage("too late");
    }

    @Test
    void mapOrderedWorksWithNoExecutorGiven() {
        RingProcessor<Integer, Integer> processor = RingProcessors.mapOrdered(item -> item + 1);

        Flux.range(0, 5000).subscribe(processor);

        assertThat(rig.subscribe(processor).awaitCompletion()).isEqualTo(between(1, 5001));
    }

    @Test
    void aSecondValueFromACallIsAnErrorInItsTurn() {
        RingProcessor<Integer, Integer> processor =
                RingProcessors.flatMapOrdered(item -> Flux.range(10 * item, 1 + item), 2);
        Probe<Integer> probe = rig.subscribe(processor.onDiscard(discards::add));

        Flux.range(0, 2).subscribe(processor);

        assertThat(probe.awaitError()).isInstanceOf(IllegalStateException.class).hasMessageContaining("at most one");
        assertThat(probe.items.all()).containsExactly(0);
        assertThat(discards.all()).containsExactlyInAnyOrder(10, 11);
    }

    @Test
    void resequenceTimesOutOnTheExecutorAndCancelLeavesNoTaskThere() {
        ScheduledThreadPoolExecutor timer = new ScheduledThreadPoolExecutor(1);
        timer.setRemoveOnCancelPolicy(true);
        try {
            assertThat(holdBackOne(Duration.ofMillis(5), timer).items.await(1)).containsExactly(1);

            Probe<Integer> patient = holdBackOne(Duration.ofHours(1), timer);
            assertThat(timer.getQueue()).hasSize(1);
            patient.cancel();
            assertThat(timer.getQueue()).isEmpty();
        } finally {
            timer.shutdownNow();
        }
        assertThat(holdBackOne(Duration.ofHours(1), timer).awaitError()).isInstanceOf(RejectedExecutionException.class);
        assertThat(discards.all()).containsExactly(1, 1);
    }

    private Probe<Integer> holdBackOne(Duration timeout, ScheduledThreadPoolExecutor timer) {
        ResequenceOptions options = startingAt(0).withGaps(GapPolicy.SKIP).withGapTimeout(timeout);
        RingProcessor<Integer, Integer> processor = RingProcessors.resequence(Integer::longValue, options, timer);
        Flux.just(1).concatWith(Flux.never()).subscribe(processor.onDiscard(discards::add));
        return rig.subscribe(processor);
    }

    @Test
    void resequenceShowsWhatItAwaitsAfterALeapThatReleasesNothing() {
        RingProcessor<Integer, Integer> processor = RingProcessors.resequence(
                Integer::longValue,
                ResequenceOptions.startingAt(0).withWindow(4).withGaps(GapPolicy.SKIP));
        Source numbers = new Source();
        numbers.subscribe(processor);

        numbers.send(10);

        assertThat(processor.read(Metric.AWAITED)).isEqualTo(7);
    }

    @Test
    void anAlarmThatRingsAfterAGracefulShutdownStillDeliversAllItReleases() {
        ScheduledExecutorService timer = Executors.newSingleThreadScheduledExecutor();
        Gate busy = rig.gate();
        timer.execute(busy::pass);
        RingProcessor<Integer, Integer> processor = RingProcessors.resequence(
                Integer::longValue,
                ResequenceOptions.startingAt(0).withGaps(GapPolicy.SKIP).withGapTimeout(Duration.ofNanos(1)),
                timer);
        Source numbers = new Source();
        numbers.subscribe(processor);
        Probe<Integer> probe = rig.subscribe(processor).onEach(Items::dawdle);
        Items.between(1, 21).forEach(numbers::send);

        timer.shutdown();
        busy.open();

        assertThat(probe.items.await(20)).isEqualTo(Items.between(1, 21));
        assertThat(probe.hasEnded()).isFalse();
    }
}
