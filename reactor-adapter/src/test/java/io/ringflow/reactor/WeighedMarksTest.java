package io.ringflow.reactor;

import static io.ringflow.reactor.Items.failIf;
import static io.ringflow.reactor.Items.upTo;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.ring.Watermarks;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.function.ToIntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import reactor.core.Disposable;
import reactor.core.publisher.Flux;
import reactor.test.scheduler.VirtualTimeScheduler;

class WeighedMarksTest {
    private static final long UNBOUNDED = Long.MAX_VALUE;
    private static final Watermarks MARKS = Watermarks.of(256 << 10, 1 << 20);

    /** In virtual time, so that tasks run at once. */
    enum Weighed {
        WATERMARK_BUFFER,
        PUBLISH_ON;

        Function<Flux<Integer>, Flux<Integer>> of(Watermarks marks, ToIntFunction<Integer> weigher) {
            return this == WATERMARK_BUFFER
                    ? RingFlux.watermarkBuffer(marks, weigher)
                    : RingFlux.publishOn(VirtualTimeScheduler.create(), marks, weigher);
        }
    }

    @RegisterExtension
    final Rig rig = new Rig();

    private final Source source = new Source();
    private final WaterLog water = new WaterLog();

    private Probe<Integer> subscribe(Weighed stage, Watermarks marks, ToIntFunction<Integer> weigher, long demand) {
        return rig.subscribe(source.transform(stage.of(marks.withListener(water), weigher)), demand);
    }

    @ParameterizedTest
    @EnumSource
    void sixteenBuffersFillAMebibyteAndNoneIsAskedForUntilTheLowMark(Weighed stage) {
        source.answerUpTo(1000, () -> {});
        Probe<Integer> probe = subscribe(stage, MARKS, item -> 64 << 10, 0);
        assertThat(source.requests.all()).containsExactly(1L, 2L, 4L, 8L, 1L);
        assertThat(water.calls.all()).containsExactly("high");

        probe.request(11);
        assertThat(source.sent()).isEqualTo(16);

        probe.request(1);
        assertThat(source.sent()).isEqualTo(28);
        assertThat(water.calls.all()).containsExactly("high", "low", "high");
    }

    @ParameterizedTest
    @EnumSource
    void anItemCountsAsAtLeastOne(Weighed stage) {
        source.answerUpTo(1000, () -> {});

        subscribe(stage, Watermarks.of(2, 10), item -> 0, 0);

        assertThat(source.sent()).isEqualTo(10);
    }

    @ParameterizedTest
    @EnumSource
    void itemsHeavierThanTheHighMarkPassOneAtATime(Weighed stage) {
        source.answerUpTo(5, () -> {});

        Probe<Integer> probe = subscribe(stage, MARKS, item -> Integer.MAX_VALUE, UNBOUNDED);

        assertThat(probe.awaitCompletion()).isEqualTo(upTo(5));
        assertThat(source.requests.all()).containsOnly(1L);
    }

    @ParameterizedTest
    @EnumSource
    void requestsGrowAgainOnceAHeavyItemIsNoLongerRecent(Weighed stage) {
        source.answerUpTo(100_000, () -> {});

        Probe<Integer> probe = subscribe(stage, MARKS, item -> item == 0 ? 1 << 20 : 1, UNBOUNDED);

        assertThat(probe.awaitCompletion()).hasSize(100_000);
        assertThat(source.requests.size()).isLessThan(2100);
    }

    @ParameterizedTest
    @EnumSource
    void aPauseEndsEvenIfNoRequestIsNeeded(Weighed stage) {
        Probe<Integer> probe = subscribe(stage, Watermarks.of(10, 100), item -> item == 3 ? 100 : 1, 0);
        source.sendNext(4);
        assertThat(source.outstanding()).isEqualTo(3);
        assertThat(water.calls.all()).containsExactly("high");

        probe.request(4);

        assertThat(source.outstanding()).isEqualTo(3);
        assertThat(water.calls.all()).containsExactly("high", "low");
    }

    @ParameterizedTest
    @EnumSource
    void anItemIsWeighedOnceSoItsWeightMayChange(Weighed stage) {
        AtomicInteger calls = new AtomicInteger();
        source.answerUpTo(200, () -> {});

        Probe<Integer> probe =
                subscribe(stage, Watermarks.of(10, 100), item -> calls.incrementAndGet() % 30, UNBOUNDED);

        assertThat(probe.awaitCompletion()).isEqualTo(upTo(200));
        assertThat(calls).hasValue(200);
    }

    @ParameterizedTest
    @EnumSource
    void aNegativeWeightFailsItsItemAfterThoseBeforeIt(Weighed stage) {
        Probe<Integer> probe = subscribe(stage, MARKS, item -> item == 3 ? -7 : 1, 0);
        source.sendNext(5);
        assertThat(source.isCancelled()).isTrue();

        probe.request(3);

        assertThat(probe.awaitError()).hasMessageContainingAll("weigher", "-7", "item 3");
        assertThat(probe.items.all()).containsExactly(0, 1, 2);
        assertThat(probe.discards.all()).containsExactly(3, 4);
    }

    @ParameterizedTest
    @EnumSource
    void onErrorContinueGoesOnWithoutTheItem(Weighed stage) {
        Probe<Integer> probe = rig.subscribe(Flux.range(0, 6)
                .transform(stage.of(Watermarks.of(0, 1), item -> failIf(item % 3 != 2, 1)))
                .onErrorContinue((error, item) -> {}));

        assertThat(probe.awaitCompletion()).containsExactly(2, 5);
        assertThat(probe.discards.all()).containsExactly(0, 1, 3, 4);
    }

    @Test
    void anItemSentFromWithinTheWeigherIsAnErrorAndLosesNothing() {
        Probe<Integer> probe = subscribe(
                Weighed.WATERMARK_BUFFER,
                MARKS,
                item -> {
                    source.sendNext(item == 1 ? 1 : 0);
                    return 1;
                },
                0);

        source.sendNext(2);

        assertThat(probe.awaitError()).hasMessageContainingAll("1.3", "item 1");
        assertThat(probe.discards.all()).containsExactlyInAnyOrderElementsOf(List.of(0, 1, 2));
    }

    @ParameterizedTest
    @EnumSource
    void anEndSentFromWithinTheWeigherFollowsItsItem(Weighed stage) {
        Probe<Integer> probe = rig.subscribe(source.transform(stage.of(MARKS, item -> {
            source.complete();
            return 1;
        })));

        source.send(7);

        assertThat(probe.awaitCompletion()).containsExactly(7);
    }

    @Test
    void anErrorSentFromWithinAWeigherThatFailsIsNotLost() {
        Probe<Integer> probe = rig.subscribe(source.transform(Weighed.WATERMARK_BUFFER.of(MARKS, item -> {
            source.fail(new Items.Failure("source"));
            source.complete();
            return failIf(true, item);
        })));

        source.send(7);

        assertThat(probe.awaitError()).hasMessage("7");
        assertThat(probe.discards.all()).containsExactly(7);
        assertThat(rig.takeStrayError()).hasMessage("source");
    }

    @ParameterizedTest
    @EnumSource
    void aWeigherThatFailsWhileAnotherThreadCancelsLeavesTheSourceCancelled(Weighed stage) {
        AtomicInteger weighing = new AtomicInteger(-1);
        AtomicInteger cancelling = new AtomicInteger(-1);
        Random random = new Random(1);
        RuntimeException failure = new Items.Failure("weigher");
        Function<Flux<Integer>, Flux<Integer>> buffer = stage.of(MARKS, round -> {
            weighing.set(round);
            Await.spinUntil(() -> cancelling.get() == round);
            throw failure;
        });
        List<Source> sources = Stream.generate(Source::new).limit(5000).toList();
        List<Disposable> streams = sources.stream()
                .map(each -> each.transform(buffer).subscribe(null, error -> {}))
                .toList();

        rig.race(2, side -> {
            for (int round : Items.upTo(sources.size())) {
                if (side == 0) {
                    sources.get(round).send(round);
                } else {
                    Await.spinUntil(() -> weighing.get() == round);
                    cancelling.set(round);
                    IntStream.range(0, random.nextInt(1 << random.nextInt(9))).forEach(spin -> Thread.onSpinWait());
                    streams.get(round).dispose();
                }
            }
        });

        assertThat(sources.stream().filter(each -> !each.isCancelled()).count()).isZero();
        assertThat(rig.droppedErrors.takeAll()).allMatch(failure::equals);
    }
}
