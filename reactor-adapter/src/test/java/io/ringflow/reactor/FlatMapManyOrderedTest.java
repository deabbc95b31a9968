package io.ringflow.reactor;

import static io.ringflow.reactor.Items.failIf;
import static io.ringflow.reactor.Items.upTo;
import static io.ringflow.stream.ErrorMode.FAIL_FAST;
import static io.ringflow.stream.OrderedOptions.concurrency;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.reactor.Items.Failure;
import io.ringflow.stream.OrderedOptions;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.Exceptions;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.test.scheduler.VirtualTimeScheduler;
import reactor.util.context.Context;

class FlatMapManyOrderedTest {
    private static final long UNBOUNDED = Long.MAX_VALUE;

    @RegisterExtension
    final Rig rig = new Rig();

    private final Calls calls = new Calls();

    private Probe<Integer> run(int count, OrderedOptions options, long demand) {
        return rig.subscribe(
                Flux.range(0, count).transform(RingFlux.flatMapManyOrdered(calls::stream, options)), demand);
    }

    private static <T> Flux<T> hiddenUnless(boolean fuseable, Flux<T> stream) {
        return fuseable ? stream : stream.hide();
    }

    private static Flux<Integer> only(Flux<Integer> stream) {
        return Flux.just(0).transform(RingFlux.flatMapManyOrdered(item -> stream, concurrency(1)));
    }

    @ParameterizedTest
    @EnumSource
    void theFirstStreamFlowsStraightThrough(Rival rival) {
        VirtualTimeScheduler time = VirtualTimeScheduler.create();
        Function<Integer, Flux<Integer>> pages =
                item -> Flux.range(2 * item, 2).delayElements(Duration.ofMillis(100), time);

        Probe<String> probe = rig.subscribe(Flux.range(0, 3)
                .transform(rival.flatMapManyOrdered(pages, 4))
                .map(value -> value + " at " + time.now(TimeUnit.MILLISECONDS)));
        time.advanceTimeBy(Duration.ofSeconds(1));

        assertThat(probe.awaitCompletion())
                .containsExactly("0 at 100", "1 at 200", "2 at 200", "3 at 200", "4 at 200", "5 at 200");
    }

    @ParameterizedTest
    @EnumSource
    void theOthersAreAskedForThirtyTwoValuesUntilTheirTurn(Rival rival) {
        calls.of(1).answerUpTo(100, () -> {});
        Probe<Integer> probe = rig.subscribe(Flux.range(0, 2).transform(rival.flatMapManyOrdered(calls::stream, 2)));
        assertThat(calls.of(1).requests.all()).containsExactly(32L);

        calls.of(0).complete();

        assertThat(probe.awaitCompletion()).isEqualTo(upTo(100));
    }

    @ParameterizedTest
    @EnumSource
    void aStreamSeesTheSubscribersContextAndMayBeAnyPublisher(Rival rival) {
        Flux<Object> flux = Flux.range(0, 3)
                .transform(rival.flatMapManyOrdered(
                        item -> item == 0
                                ? Mono.deferContextual(context -> Mono.just(context.get("user")))
                                : item == 1
                                        ? Flux.empty()
                                        : subscriber -> Flux.just("plain").subscribe(subscriber),
                        2))
                .contextWrite(Context.of("user", "owner"));

        assertThat(rig.subscribe(flux).awaitCompletion()).containsExactly("owner", "plain");
    }

    @Test
    void aStreamThatEndsFreesItsPlaceOnlyWhileTheSubscriberWaits() {
        Probe<Integer> probe = run(10, concurrency(2).withMaxWindow(4), 0);
        calls.answer(1);
        assertThat(calls.started.all()).containsExactly(0, 1);

        probe.request(1);
        calls.answer(2, 3);

        assertThat(calls.started.all()).as("up to the window").containsExactly(0, 1, 2, 3);
    }

    @Test
    void fuseableStreamsFinishAheadOfTheirTurnToo() {
        Log<Integer> started = new Log<>();
        rig.subscribe(Flux.range(0, 10)
                .transform(RingFlux.flatMapManyOrdered(
                        item -> started.note(item) == 0 ? Flux.never() : Flux.range(0, 3), concurrency(2))));

        assertThat(started.all()).isEqualTo(upTo(10));
    }

    @Test
    void cancelDiscardsTheValuesThatWaitAndThoseThatStillCome() {
        Probe<Integer> probe = run(3, concurrency(3), 1);
        calls.of(0).send(10, 11);
        calls.of(1).send(20);
        calls.of(1).complete();
        calls.of(2).send(30);

        probe.cancel();
        calls.of(2).send(31);

        assertThat(probe.items.all()).containsExactly(10);
        assertThat(probe.discards.all()).containsExactly(11, 20, 30, 31);
        assertThat(calls.of(0).isCancelled()).isTrue();
        assertThat(calls.of(2).isCancelled()).isTrue();
    }

    @Test
    void anErrorFollowsTheEarlierStreamsAndTheValuesOfItsOwn() {
        Probe<Integer> probe = run(3, concurrency(3), UNBOUNDED);
        calls.of(2).send(30);
        calls.of(1).send(20);
        calls.of(1).fail(new Failure(1));
        assertThat(calls.of(2).isCancelled()).isTrue();

        calls.answer(0);

        assertThat(probe.awaitError()).hasMessage("1");
        assertThat(probe.items.all()).containsExactly(0, 20);
        assertThat(probe.discards.all()).containsExactly(30);
    }

    @Test
    void failFastDiscardsThem() {
        Probe<Integer> probe = run(2, concurrency(2).withErrors(FAIL_FAST), UNBOUNDED);
        calls.of(1).send(20);

        calls.of(1).fail(new Failure(1));

        assertThat(probe.awaitError()).hasMessage("1");
        assertThat(probe.discards.all()).containsExactly(20);
    }

    @Test
    void onErrorContinueSkipsOnlyTheRestOfTheStream() {
        Log<Object> skipped = new Log<>();
        Probe<Integer> probe = rig.subscribe(Flux.range(0, 2)
                .transform(RingFlux.flatMapManyOrdered(calls::stream, concurrency(2)))
                .onErrorContinue((error, item) -> skipped.add(item)));

        calls.of(0).send(10);
        calls.of(0).fail(new Failure(0));
        calls.answer(1);

        assertThat(probe.awaitCompletion()).containsExactly(10, 1);
        assertThat(skipped.all()).containsExactly(0);
    }

    @Test
    void aStreamThatIgnoresDemandGetsAnOverflowErrorAtOnce() {
        Probe<Integer> probe = run(2, concurrency(2), UNBOUNDED);

        calls.of(1).sendNext(33);

        assertThat(probe.awaitError())
                .matches(Exceptions::isOverflow)
                .hasMessageContainingAll("item 1", "value 33", "32");
        assertThat(probe.discards.all()).containsExactlyInAnyOrderElementsOf(upTo(33));
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aStreamsEndNeedsNoDemand(boolean fuseable) {
        Flux<Integer> evens = Flux.range(0, 6).filter(value -> value < 2);
        Flux<Integer> failing = Flux.range(0, 6).map(value -> failIf(value == 2, value));

        assertThat(rig.subscribe(only(hiddenUnless(fuseable, evens)), 2).awaitCompletion())
                .containsExactly(0, 1);
        assertThat(rig.subscribe(only(hiddenUnless(fuseable, failing)), 2).awaitError())
                .hasMessage("2");
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void anEndlessStreamStopsAtCancelAndCleansUp(boolean fuseable) {
        AtomicBoolean closed = new AtomicBoolean();
        Flux<Integer> endless = Flux.generate(
                () -> 0,
                (next, sink) -> {
                    sink.next(next);
                    return next + 1;
                },
                last -> closed.set(true));
        Probe<Integer> probe = rig.probe(UNBOUNDED);

        only(hiddenUnless(fuseable, endless)).subscribe(probe.onEach(value -> {
            if (value == 99) {
                probe.cancel();
            }
        }));

        assertThat(probe.items.all()).isEqualTo(upTo(100));
        assertThat(closed).isTrue();
    }

    @Test
    void valuesThatAreReadyDoNotWaitForAStreamThatBlocks() {
        Gate gate = rig.gate();
        Flux<Integer> blocking =
                Flux.range(0, 40).map(value -> gate.passIf(value == 32, value)).hide();
        Probe<Integer> probe = rig.subscribe(Flux.range(0, 2)
                .transform(RingFlux.flatMapManyOrdered(
                        item -> item == 0 ? calls.stream(item) : blocking, concurrency(2))));

        rig.start(calls.of(0)::complete);
        gate.awaitArrivals(1);

        assertThat(probe.items.all()).isEqualTo(upTo(32));
    }

    @ParameterizedTest
    @EnumSource
    void freshDemandIsMetWhileTheFirstStreamBlocks(Rival rival) {
        Gate gate = rig.gate();
        Flux<Integer> blocking =
                Flux.range(0, 9).map(value -> gate.passIf(value == 3, value)).hide();
        Probe<Integer> probe = rig.probe(1);
        rig.start(() -> Flux.just(0)
                .hide()
                .transform(rival.flatMapManyOrdered(item -> blocking, 1))
                .subscribe(probe));
        gate.awaitArrivals(1);

        probe.request(100);

        assertThat(probe.items.all()).containsExactly(0, 1, 2);
    }

    @Test
    void theFirstStreamIsAskedForMoreBeforeASourceThatBlocks() {
        Gate gate = rig.gate();
        Source source = new Source();
        Probe<Integer> probe =
                rig.subscribe(source.transform(RingFlux.flatMapManyOrdered(calls::stream, concurrency(2))), 0);
        calls.of(0).answerUpTo(40, () -> {});
        source.sendNext(2);
        calls.of(1).sendNext(32);
        source.onRequest(count -> gate.pass());

        rig.start(() -> probe.request(UNBOUNDED));
        gate.awaitArrivals(1);

        assertThat(calls.of(1).requests.all()).containsExactly(32L, 32L);
    }

    @Test
    void manyLongStreamsThatWaitNeedNoDeepStack() {
        Log<Long> depths = new Log<>();
        Flux<Integer> stream = Flux.range(0, 40).hide();
        Probe<Integer> probe = rig.subscribe(
                Flux.range(0, 3000)
                        .transform(RingFlux.flatMapManyOrdered(
                                item -> item % 1000 == 1
                                        ? stream.doOnComplete(() -> depths.add(Items.stackDepth()))
                                        : stream,
                                concurrency(3000))),
                0);

        probe.request(UNBOUNDED);

        assertThat(probe.awaitCompletion()).hasSize(3000 * 40);
        assertThat(depths.all()).hasSize(3).containsOnly(depths.all().get(0));
    }

    @ParameterizedTest
    @EnumSource
    void aFuseableStreamThatFailsFreesItsResource(Rival rival) {
        AtomicBoolean closed = new AtomicBoolean();
        Flux<Integer> lines = Flux.fromStream(() -> upTo(5).stream().onClose(() -> closed.set(true)))
                .map(value -> failIf(value == 2, value));

        Probe<Integer> probe = rig.subscribe(Flux.just(0).hide().transform(rival.flatMapManyOrdered(item -> lines, 1)));

        assertThat(probe.awaitError()).hasMessage("2");
        assertThat(closed).isTrue();
    }

    @Test
    void aSubscriberThatMakesItsStreamSendIsNotCalledFromWithinItself() {
        Source stream = calls.of(0);
        stream.onRequest(count -> stream.sendNext(1));
        Probe<Integer> probe = run(1, concurrency(1), 0);

        probe.onEach(value -> stream.sendNext(value < 99 && stream.outstanding() > 0 ? 1 : 0))
                .request(UNBOUNDED);

        assertThat(probe.items.all()).startsWith(upTo(100).toArray(Integer[]::new));
    }
}
