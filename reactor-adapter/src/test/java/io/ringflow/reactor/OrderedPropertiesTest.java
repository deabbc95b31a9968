package io.ringflow.reactor;

import static io.ringflow.reactor.Items.failIf;
import static io.ringflow.reactor.Items.upTo;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.reactor.Items.Failure;
import io.ringflow.stream.ErrorMode;
import io.ringflow.stream.OrderedOptions;
import java.util.List;
import java.util.Random;
import java.util.function.Function;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.ShrinkingMode;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Operators;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/** Both ordered maps give the signals of a plain {@code map}, and account for every input and result. */
class OrderedPropertiesTest {
    /** The mapper throws at item {@code failure}; at {@code count} the source fails, and beyond it nothing does. */
    record Case(int count, int failure, OrderedOptions options, Pace pace) {}

    enum Threads {
        PARALLEL,
        SINGLE,
        ELASTIC,
        IMMEDIATE;

        Scheduler scheduler() {
            return switch (this) {
                case PARALLEL -> Schedulers.parallel();
                case SINGLE -> Schedulers.single();
                case ELASTIC -> Schedulers.boundedElastic();
                case IMMEDIATE -> Schedulers.immediate();
            };
        }
    }

    @Provide
    Arbitrary<Case> cases() {
        Arbitrary<OrderedOptions> options = Combinators.combine(
                        Arbitraries.integers().between(1, 9),
                        Arbitraries.of(1, 2, 3, 5, 8, 33, 1024),
                        Arbitraries.of(ErrorMode.class),
                        Arbitraries.of(true, false))
                .as((concurrency, window, mode, paced) -> {
                    OrderedOptions plain =
                            OrderedOptions.concurrency(concurrency).withErrors(mode);
                    return paced ? plain.withMaxWindow(window) : plain.withWindow(window);
                });
        return Arbitraries.integers().between(0, 200).flatMap(count -> {
            Arbitrary<Integer> failure =
                    Arbitraries.oneOf(Arbitraries.integers().between(0, count), Arbitraries.of(count, count + 1));
            return Combinators.combine(Arbitraries.just(count), failure, options, Pace.any())
                    .as(Case::new);
        });
    }

    // A failure that depends on timing does not shrink, and each attempt at a stall would take the whole patience.
    @Property(tries = 300, seed = "1", shrinking = ShrinkingMode.OFF)
    void mapOrderedEqualsMap(@ForAll("cases") Case given, @ForAll Threads threads) {
        check(given, mapper -> RingFlux.mapOrdered(mapper, threads.scheduler(), given.options()));
    }

    @Property(tries = 300, seed = "2", shrinking = ShrinkingMode.OFF)
    void flatMapOrderedEqualsMap(@ForAll("cases") Case given, @ForAll Threads threads, @ForAll long seed) {
        Random random = new Random(seed);
        check(
                given,
                mapper -> RingFlux.flatMapOrdered(
                        item -> answer(mapper.apply(item), random.nextBoolean() ? threads : Threads.IMMEDIATE),
                        given.options()));
    }

    /** Sends the result even after a cancel, as a Mono may, so that it is always the stage's to account for. */
    private static Mono<String> answer(String result, Threads threads) {
        return Mono.fromDirect(subscriber -> {
            subscriber.onSubscribe(Operators.emptySubscription());
            threads.scheduler().schedule(() -> {
                subscriber.onNext(result);
                subscriber.onComplete();
            });
        });
    }

    private static void check(
            Case given, Function<Function<Integer, String>, Function<Flux<Integer>, Flux<String>>> stage) {
        Log<Integer> sent = new Log<>();
        Function<Integer, String> mapper = item -> "result " + failIf(item == given.failure(), item);
        Probe<String> expected = given.pace().consume(input(given).map(mapper));

        Probe<String> actual =
                given.pace().consume(input(given).doOnNext(sent::add).transform(stage.apply(mapper)));

        assertThat(String.valueOf(actual.awaitEnd())).isEqualTo(String.valueOf(expected.awaitEnd()));
        boolean mayBeCutShort = given.options().errors() == ErrorMode.FAIL_FAST && expected.awaitEnd() != null;
        int emitted = mayBeCutShort ? actual.items.size() : expected.items.size();
        assertThat(actual.items.all()).isEqualTo(expected.items.all().subList(0, emitted));
        awaitOneFateEach(given, sent, actual);
    }

    private static Flux<Integer> input(Case given) {
        Flux<Integer> items = Flux.range(0, given.count());
        return given.failure() == given.count() ? items.concatWith(Mono.error(new Failure("source"))) : items;
    }

    /** Each item but the failed one must turn up once: emitted, or discarded as an input or as a result. */
    private static void awaitOneFateEach(Case given, Log<Integer> sent, Probe<String> probe) {
        Await.until(() -> "one fate each for " + sent + ", with discards " + probe.discards, () -> {
            List<Integer> numbers = probe.itemsAndDiscards().stream()
                    .map(fate -> Integer.valueOf(fate.toString().replace("result ", "")))
                    .filter(number -> number != given.failure())
                    .sorted()
                    .toList();
            return numbers.equals(upTo(sent.size()).stream()
                    .filter(number -> number != given.failure())
                    .toList());
        });
    }
}
