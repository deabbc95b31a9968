package io.ringflow.reactor;

import static io.ringflow.reactor.Items.between;
import static io.ringflow.reactor.Keyed.letters;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.reactor.Items.Failure;
import io.ringflow.reactor.MapKind.Pacing;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** The maps' shortcuts for quick items leave no work undone when a job or the subscriber turns slow. */
class MapProgressTest {
    /** Enough for a worker to claim long ranges. It is prime, so as not to fall at the end of one. */
    private static final int QUICK_ITEMS = 10_007;

    private static final int WINDOW = 512;

    @RegisterExtension
    final Rig rig = new Rig();

    private final Calls calls = new Calls();
    private final Source source = new Source();

    static Stream<Arguments> keyedAndPacing() {
        return Stream.of(Keyed.values())
                .flatMap(keyed -> Stream.of(Pacing.values()).map(pacing -> Arguments.of(keyed, pacing)));
    }

    @ParameterizedTest
    @MethodSource("keyedAndPacing")
    void aJobThatHangsAfterQuickOnesHoldsBackNoOtherKey(Keyed keyed, Pacing pacing) {
        int end = QUICK_ITEMS + WINDOW;
        for (int items : new int[] {end, Integer.MAX_VALUE}) {
            Gate gate = rig.gate();
            Log<Integer> later = new Log<>();
            Function<Integer, Integer> mapper = item ->
                    item > QUICK_ITEMS && item < end ? later.note(item) : gate.passIf(item == QUICK_ITEMS, item);
            Probe<Integer> probe = rig.subscribe(Flux.range(0, items)
                    .transform(keyed.map(item -> item, mapper, rig.elastic(3), pacing.options(2, WINDOW)))
                    .ignoreElements());

            gate.awaitArrivals(1);

            assertThat(later.await(WINDOW - 1).stream().sorted()).isEqualTo(between(QUICK_ITEMS + 1, end));
            probe.cancel();
            gate.open();
        }
    }

    @ParameterizedTest
    @MethodSource("keyedAndPacing")
    void aQuietKeyAtTheEndOfTheWindowRunsBehindAQuickKeyThatHangs(Keyed keyed, Pacing pacing) {
        int quiet = QUICK_ITEMS + WINDOW - 1;
        Gate gate = rig.gate();
        Log<Integer> ran = new Log<>();
        Function<Integer, Integer> mapper =
                item -> item == quiet ? ran.note(item) : gate.passIf(item == QUICK_ITEMS, item);
        Probe<Long> probe = rig.subscribe(Flux.range(0, quiet + 1)
                .transform(keyed.map(item -> item == quiet, mapper, rig.elastic(3), pacing.options(2, WINDOW)))
                .count());

        gate.awaitArrivals(1);
        assertThat(ran.await(1)).containsExactly(quiet);

        gate.open();
        assertThat(probe.awaitCompletion()).containsExactly(quiet + 1L);
    }

    @ParameterizedTest
    @MethodSource(MapKind.KEYED)
    void aKeysNextJobRunsWhileTheSubscriberIsBusyWithTheLast(MapKind kind, Pacing pacing) {
        Hold hold = new Hold();
        Gate subscriber = rig.gate();
        Probe<Integer> probe = rig.<Integer>probe(Long.MAX_VALUE).onEach(item -> subscriber.pass());
        Flux.range(0, 2)
                .transform(kind.of(
                        letters("a"), item -> hold.callSlowIf(item == 0, item), rig.elastic(3), pacing.options(2, 8)))
                .subscribe(probe);
        hold.started.await(1);
        rig.awaitParkedThreads();

        rig.start(hold::release);
        subscriber.awaitArrivals(1);

        assertThat(hold.started.await(2)).containsExactly(0, 1);
        assertThat(probe.items.all()).containsExactly(0);
        subscriber.open();
        assertThat(probe.awaitCompletion()).containsExactly(0, 1);
    }

    /** Leaves calls 0, 2 and 3 running, and the result of 1 waiting, its place already asked for again. */
    private void startFourCalls(Probe<Integer> probe) {
        source.transform(RingFlux.flatMapOrdered(calls::mono, 4)).subscribe(probe);
        source.sendNext(4);
        calls.answer(1);
        assertThat(source.requests.takeAll()).containsExactly(4L, 1L);
    }

    @Test
    void aCallThatEndsWhileTheSubscriberIsBlockedRequestsForThePlacesFreedSoFar() {
        Gate subscriber = rig.gate();
        startFourCalls(rig.<Integer>probe(Long.MAX_VALUE).onEach(item -> subscriber.passIf(item == 1, item)));
        Thread emitter = rig.start(() -> calls.answer(0));
        subscriber.awaitArrivals(1);
        assertThat(source.requests.all()).isEmpty();

        calls.answer(3);
        assertThat(source.requests.all())
                .as("for the place of item 0, and not for its own")
                .containsExactly(1L);

        subscriber.open();
        Await.until("the drain to end", () -> !emitter.isAlive());
        assertThat(source.requests.all()).containsExactly(1L, 1L);
    }

    @Test
    void aCallThatEndsWithinOnNextLeavesTheRequestUntilAfterTheDrain() {
        Probe<Integer> probe = rig.<Integer>probe(Long.MAX_VALUE).onEach(item -> {
            if (item == 1) {
                calls.answer(2);
            }
        });
        startFourCalls(probe);
        Log<Integer> emittedAtRequest = new Log<>();
        source.onRequest(count -> emittedAtRequest.add(probe.items.size()));

        calls.answer(0);

        assertThat(source.requests.all()).containsExactly(2L);
        assertThat(emittedAtRequest.all()).containsExactly(3);
    }

    @ParameterizedTest
    @EnumSource
    void aFailureThatWasSetAsideIsSignalledWhenTheLastEarlierItemEndsAtOnce(Pacing pacing) {
        for (Mono<Integer> atOnce : List.of(Mono.just(1), Mono.just(1).hide(), Mono.<Integer>empty())) {
            Calls own = new Calls();
            Failure failure = new Failure("call");
            Function<Integer, Mono<Integer>> call = item -> item == 1 ? atOnce : own.mono(item);
            Probe<Integer> probe = rig.subscribe(Flux.range(0, 3)
                    .concatWith(Flux.never())
                    .transform(RingFlux.flatMapByKey(letters("aab"), call, pacing.options(4, 8))));
            own.of(2).fail(failure);
            assertThat(probe.hasEnded()).isFalse();

            own.answer(0);

            assertThat(probe.awaitError()).isSameAs(failure);
            assertThat(probe.items.all())
                    .isEqualTo(atOnce.flux().startWith(0).collectList().block());
        }
    }
}
