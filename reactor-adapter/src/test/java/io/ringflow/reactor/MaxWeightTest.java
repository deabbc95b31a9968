package io.ringflow.reactor;

import static io.ringflow.reactor.Items.upTo;
import static io.ringflow.reactor.Keyed.letters;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatNullPointerException;

import io.ringflow.reactor.Items.Failure;
import io.ringflow.reactor.MapKind.Pacing;
import io.ringflow.stream.ErrorMode;
import io.ringflow.stream.OrderedOptions;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;
import reactor.test.scheduler.VirtualTimeScheduler;

/** {@code withMaxWeight}, in each of the maps. */
class MaxWeightTest {
    private static final int BAD_ITEM = 2;

    @RegisterExtension
    final Rig rig = new Rig();

    private final ManualExecutor executor = new ManualExecutor();
    private final Scheduler manual = Schedulers.fromExecutor(executor);
    private final Hold hold = new Hold();
    private final Log<Object> weighed = new Log<>();

    /** A result that cannot be taken for an input among the discards. */
    private record Chunk(int item) {}

    /** Each result weighs ten. */
    private OrderedOptions limited(OrderedOptions options, long limit) {
        return options.withMaxWeight(limit, (Object result) -> {
            weighed.add(result);
            return 10;
        });
    }

    private Mono<Chunk> chunk(boolean slow, int item) {
        return hold.callSlowIf(slow, item).map(Chunk::new);
    }

    private static List<Chunk> chunks(List<Integer> items) {
        return items.stream().map(Chunk::new).toList();
    }

    private Probe<Chunk> withoutDemand(MapKind kind, OrderedOptions options) {
        Probe<Chunk> probe =
                rig.subscribe(Flux.range(0, 20).transform(kind.of(item -> chunk(false, item), manual, options)), 0);
        executor.runAll();
        return probe;
    }

    @ParameterizedTest
    @MethodSource(MapKind.ALL)
    void resultsThatWaitForDemandStopTheJobsUntilWeightLeaves(MapKind kind, Pacing pacing) {
        Probe<Chunk> probe = withoutDemand(kind, limited(pacing.options(8, 64), 30));
        assertThat(hold.started.all()).isEqualTo(upTo(3));

        probe.request(2);
        executor.runAll();
        assertThat(hold.started.all()).isEqualTo(upTo(5));

        probe.request(18);
        executor.runAll();
        assertThat(probe.awaitCompletion()).isEqualTo(chunks(upTo(20)));
        assertThat(weighed.all()).as("each weighed once").isEqualTo(chunks(upTo(20)));
    }

    @ParameterizedTest
    @MethodSource(MapKind.ALL)
    void resultsThatEachExceedTheLimitPassOneAtATime(MapKind kind, Pacing pacing) {
        Probe<Chunk> probe = withoutDemand(kind, limited(pacing.options(8, 64), 1));

        for (int count = 1; count <= 20; count++) {
            assertThat(hold.started.size()).isEqualTo(count);
            probe.request(1);
            executor.runAll();
        }

        assertThat(probe.awaitCompletion()).isEqualTo(chunks(upTo(20)));
    }

    @ParameterizedTest
    @MethodSource(MapKind.ALL)
    void theWindowStillLimitsLightResults(MapKind kind, Pacing pacing) {
        withoutDemand(kind, pacing.options(8, 4).withMaxWeight(1, (Chunk chunk) -> 0));

        assertThat(hold.started.all()).isEqualTo(upTo(4));
    }

    @ParameterizedTest
    @MethodSource(MapKind.ORDERED)
    void resultsBehindASlowJobStopAtTheLimit(MapKind kind, Pacing pacing) {
        Probe<Chunk> probe = rig.subscribe(Flux.range(0, 40)
                .transform(
                        kind.of(item -> chunk(item == 0, item), rig.elastic(4), limited(pacing.options(2, 64), 50))));
        hold.started.await(6);
        rig.awaitParkedThreads();
        assertThat(hold.started.all()).containsExactlyInAnyOrderElementsOf(upTo(6));

        hold.release();

        assertThat(probe.awaitCompletion()).isEqualTo(chunks(upTo(40)));
        assertThat(weighed.all()).containsExactlyInAnyOrderElementsOf(chunks(upTo(40)));
    }

    static Stream<Arguments> orderedByKey() {
        return MapKind.pacedAndEager(MapKind.MAP_ORDERED_BY_KEY, MapKind.FLAT_MAP_ORDERED_BY_KEY);
    }

    @ParameterizedTest
    @MethodSource("orderedByKey")
    void theItemWhoseResultIsNextStartsEvenOverTheLimit(MapKind kind, Pacing pacing) {
        Probe<Chunk> probe = rig.subscribe(Flux.range(0, 20)
                .transform(kind.of(
                        letters("aaa-"),
                        item -> chunk(item == 0, item),
                        rig.elastic(4),
                        limited(pacing.options(2, 64), 30))));
        hold.started.await(4);
        weighed.await(3);
        rig.awaitParkedThreads();
        assertThat(hold.started.takeAll()).containsExactlyInAnyOrder(0, 3, 4, 5);

        hold.release();

        assertThat(probe.awaitCompletion()).isEqualTo(chunks(upTo(20)));
        assertThat(hold.started.all()).startsWith(1, 2);
    }

    @ParameterizedTest
    @MethodSource(MapKind.ALL)
    void racingJobsHoldLessThanTheLimitPlusTheirOwnResults(MapKind kind, Pacing pacing) {
        Random random = new Random(7);
        int[] weights = random.ints(200, 0, 11).toArray();
        int[] keys = random.ints(200, 0, 12).toArray();
        AtomicLong held = new AtomicLong();
        AtomicLong peak = new AtomicLong();
        OrderedOptions options = pacing.options(3, 256).withMaxWeight(40, (Integer item) -> {
            peak.accumulateAndGet(held.addAndGet(weights[item]), Math::max);
            return weights[item];
        });
        Scheduler callers = rig.parallel(2);
        Probe<Integer> probe = rig.<Integer>probe(0).onEach(item -> held.addAndGet(-weights[item]));
        Flux.range(0, 200)
                .transform(kind.of(
                        item -> keys[item], item -> Mono.just(item).publishOn(callers), rig.elastic(4), options))
                .subscribe(probe);

        for (int requested = 20; requested <= 200; requested += 20) {
            probe.request(20);
            probe.items.await(requested);
        }

        assertThat(probe.awaitCompletion()).containsExactlyInAnyOrderElementsOf(upTo(200));
        assertThat(peak.get()).isLessThan(40 + 3 * 10);
        assertThat(held).hasValue(0);
    }

    @ParameterizedTest
    @EnumSource
    void aBudgetOf32MiBHoldsUnder40BehindASlowChunkAndKeepsEveryPlaceBusy(Pacing pacing) {
        VirtualTimeScheduler clock = VirtualTimeScheduler.create();
        byte[] mebibyte = new byte[1 << 20];
        AtomicInteger fetched = new AtomicInteger();
        Function<Integer, Mono<byte[]>> fetch = item -> Mono.delay(Duration.ofMillis(item == 0 ? 10_000 : 10), clock)
                .map(tick -> mebibyte)
                .doOnNext(chunk -> fetched.incrementAndGet());
        OrderedOptions options = pacing.options(8, 1024).withMaxWeight(32 << 20, (byte[] chunk) -> chunk.length);
        Probe<byte[]> probe = rig.subscribe(Flux.range(0, 2000).transform(RingFlux.flatMapOrdered(fetch, options)));

        clock.advanceTimeBy(Duration.ofMillis(40));
        assertThat(fetched).hasValue(4 * 7);
        clock.advanceTimeBy(Duration.ofSeconds(9));
        assertThat(fetched.get()).isBetween(32, 39);

        clock.advanceTimeBy(Duration.ofSeconds(4));
        assertThat(probe.awaitCompletion()).hasSize(2000);
    }

    @ParameterizedTest
    @EnumSource
    void innerStreamsCountTheValuesThatTheyHold(Pacing pacing) {
        Calls calls = new Calls();
        Source source = new Source();
        Probe<Integer> probe = rig.subscribe(
                source.transform(RingFlux.flatMapManyOrdered(calls::stream, limited(pacing.options(8, 64), 30))));
        source.sendNext(2);
        calls.of(0).send(1, 2, 3, 4);
        calls.of(1).send(10, 11);
        source.sendNext(1);
        assertThat(calls.started.all())
                .as("values that have left weigh nothing")
                .isEqualTo(upTo(3));

        calls.of(2).send(20);
        source.sendNext(1);
        calls.of(2).sendNext(31);
        assertThat(calls.started.all()).isEqualTo(upTo(3));
        assertThat(calls.of(2).requested())
                .as("a running stream may add its 32")
                .isEqualTo(32);

        calls.of(0).complete();
        assertThat(calls.started.all()).isEqualTo(upTo(3));
        calls.of(1).complete();
        assertThat(calls.started.all()).isEqualTo(upTo(4));
        assertThat(probe.items.all())
                .hasSize(38)
                .containsExactlyInAnyOrderElementsOf(
                        weighed.all().stream().map(Integer.class::cast).toList());
    }

    /** What is wrong with the weigher, for one item only. */
    private enum Fault {
        THROWS(Failure.class, "no scales"),
        NEGATIVE(IllegalArgumentException.class, "The weigher returned -1 for item 2"),
        WRONG_TYPE(
                IllegalArgumentException.class, "withMaxWeight cannot weigh the result of item 2, a java.lang.String");

        private final Class<? extends Throwable> type;
        private final String message;

        Fault(Class<? extends Throwable> type, String message) {
            this.type = type;
            this.message = message;
        }

        Object resultOf(int item) {
            return this == WRONG_TYPE && item == BAD_ITEM ? "text" : new Chunk(item);
        }

        int weigh(Chunk chunk) {
            if (this == THROWS && chunk.item() == BAD_ITEM) {
                throw new Failure(message);
            }
            return chunk.item() == BAD_ITEM ? -1 : 10;
        }

        void assertIs(Throwable error) {
            assertThat(error).isInstanceOf(type).hasMessageContaining(message);
        }

        void assertDiscardedBy(Probe<Object> probe) {
            assertThat(probe.discards.all())
                    .containsOnlyOnce(resultOf(BAD_ITEM))
                    .doesNotContain(BAD_ITEM);
        }
    }

    private Flux<Object> faulty(MapKind kind, OrderedOptions options, Fault fault) {
        return Flux.range(0, 6)
                .transform(kind.of(
                        item -> Mono.just(fault.resultOf(item)), manual, options.withMaxWeight(10, fault::weigh)));
    }

    @ParameterizedTest
    @MethodSource(MapKind.ALL)
    void aFaultyWeigherFailsThatItemAndItsResultIsDiscarded(MapKind kind, Pacing pacing) {
        for (Fault fault : Fault.values()) {
            for (ErrorMode mode : ErrorMode.values()) {
                Probe<Object> probe =
                        rig.subscribe(faulty(kind, pacing.options(4, 64).withErrors(mode), fault));
                executor.runAll();

                fault.assertIs(probe.awaitError());
                fault.assertDiscardedBy(probe);
                assertThat(probe.items.all()).isEqualTo(chunks(upTo(BAD_ITEM)));
            }
        }
    }

    @ParameterizedTest
    @MethodSource(MapKind.ALL)
    void onErrorContinueSkipsTheItemThatCannotBeWeighed(MapKind kind, Pacing pacing) {
        for (Fault fault : Fault.values()) {
            for (ErrorMode mode : ErrorMode.values()) {
                Log<Throwable> errors = new Log<>();
                Probe<Object> probe =
                        rig.subscribe(faulty(kind, pacing.options(4, 64).withErrors(mode), fault)
                                .onErrorContinue((error, item) -> errors.add(error)));
                executor.runAll();

                assertThat(probe.awaitCompletion()).isEqualTo(chunks(List.of(0, 1, 3, 4, 5)));
                assertThat(errors.all()).singleElement().satisfies(fault::assertIs);
                fault.assertDiscardedBy(probe);
            }
        }
    }

    @ParameterizedTest
    @EnumSource
    void aFaultyWeigherCancelsTheInnerStreamAfterTheValuesThatItSent(Fault fault) {
        Calls calls = new Calls();
        OrderedOptions options = OrderedOptions.concurrency(2).withMaxWeight(100, fault::weigh);
        Function<Integer, Flux<Object>> stream =
                item -> item == BAD_ITEM ? calls.stream(item).map(fault::resultOf) : Flux.empty();
        Probe<Object> probe =
                rig.subscribe(Flux.range(0, 3).transform(RingFlux.flatMapManyOrdered(stream, options)), 0);

        calls.of(BAD_ITEM).send(0, 1, BAD_ITEM);
        assertThat(calls.of(BAD_ITEM).isCancelled()).isTrue();
        probe.request(2);

        fault.assertIs(probe.awaitError());
        fault.assertDiscardedBy(probe);
        assertThat(probe.items.all()).isEqualTo(chunks(upTo(2)));
    }

    @ParameterizedTest
    @MethodSource(MapKind.ALL)
    void aCancelDiscardsTheWeighedResultsAndTheItemsThatTheyHeldBack(MapKind kind, Pacing pacing) {
        Source source = new Source();
        Probe<Chunk> probe = rig.subscribe(
                source.transform(kind.of(item -> chunk(false, item), manual, limited(pacing.options(8, 64), 30))), 0);
        executor.runAll();
        source.sendNext(8);
        executor.runAll();

        probe.cancel();
        executor.runAll();

        assertThat(source.isCancelled()).isTrue();
        assertThat(probe.discards.all())
                .containsExactlyInAnyOrder(new Chunk(0), new Chunk(1), new Chunk(2), 3, 4, 5, 6, 7);
    }

    @Test
    void theLimitSurvivesTheOtherOptions() {
        List<UnaryOperator<OrderedOptions>> changes = List.of(
                options -> options.withMaxWindow(64),
                options -> options.withPrefetch(64),
                options -> options.withWindow(64),
                options -> options.withErrors(ErrorMode.FAIL_FAST),
                OrderedOptions::withInterrupts);

        for (UnaryOperator<OrderedOptions> change : changes) {
            OrderedOptions plain = change.apply(OrderedOptions.concurrency(8));
            withoutDemand(MapKind.MAP_ORDERED, change.apply(limited(OrderedOptions.concurrency(8), 30)));

            assertThat(hold.started.takeAll()).as("%s", plain).isEqualTo(upTo(3));
            assertThat(limited(plain, 30)).hasToString(plain.toString().replace("]", ", maxWeight=30]"));
            assertThat(limited(plain, 30).paced()).isEqualTo(plain.paced());
        }
    }

    @Test
    void theLimitMustBePositiveAndHaveAWeigher() {
        OrderedOptions options = OrderedOptions.concurrency(1);

        assertThatIllegalArgumentException()
                .isThrownBy(() -> limited(options, 0))
                .withMessageContaining("maxWeight");
        assertThatNullPointerException()
                .isThrownBy(() -> options.withMaxWeight(1, null))
                .withMessage("weigher");
    }
}
