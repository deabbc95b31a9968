package io.ringflow.reactor;

import static io.ringflow.reactor.Items.failIf;
import static io.ringflow.reactor.Items.upTo;
import static io.ringflow.stream.OrderedOptions.concurrency;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.monitor.Metric;
import io.ringflow.stream.OrderedOptions;
import java.util.List;
import java.util.Random;
import java.util.function.Function;
import java.util.stream.Collectors;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.constraints.IntRange;
import reactor.core.publisher.Flux;
import reactor.core.scheduler.Schedulers;

/** The keyed operators, over key skew, demand, windows and points of failure. */
class KeyedPropertiesTest {
    private static final int COUNT = 50;

    @Provide
    Arbitrary<OrderedOptions> options() {
        return Combinators.combine(
                        Arbitraries.integers().between(1, 8),
                        Arbitraries.integers().between(1, 30),
                        Arbitraries.of(true, false))
                .as((places, window, paced) -> paced
                        ? concurrency(places).withMaxWindow(window)
                        : concurrency(places).withWindow(window));
    }

    /** The higher the skew, the more items have key 0. A few have -1, which stands for null. */
    @Provide
    Arbitrary<int[]> keys() {
        return Combinators.combine(Arbitraries.of(1, 2, 5, 40), Arbitraries.of(1, 3), Arbitraries.longs())
                .as((keyCount, skew, seed) -> new Random(seed)
                        .doubles(COUNT)
                        .mapToInt(draw -> draw > 0.95 ? -1 : (int) (keyCount * Math.pow(draw, skew)))
                        .toArray());
    }

    @Provide
    Arbitrary<Pace> paces() {
        return Pace.any();
    }

    private static Function<Integer, Integer> keyOf(int[] keys) {
        return item -> keys[item] < 0 ? null : keys[item];
    }

    @Property(tries = 1000, seed = "1")
    void callsStartAndResultsLeaveAsInTheModel(
            @ForAll Keyed order,
            @ForAll("options") OrderedOptions options,
            @ForAll("keys") int[] keys,
            @ForAll @IntRange(min = 2, max = 8) int stepsPerRequest,
            @ForAll boolean mayFail,
            @ForAll long seed) {
        Random random = new Random(seed);
        Calls calls = new Calls();
        Log<Integer> read = new Log<>();
        StageMonitor monitor = StageMonitor.create();
        Probe<Integer> probe = new Probe<>(0);
        Flux.range(0, COUNT)
                .doOnNext(read::add)
                .transform(RingFlux.monitored(monitor, order.flatMap(keyOf(keys), calls::mono, options)))
                .subscribe(probe);
        KeyedModel model = new KeyedModel(order, options, keys);

        for (model.settle(read.size(), calls.started.size()); !model.hasEnded(); ) {
            assertThat(probe.hasEnded() || model.isStuck()).as("ended or stuck").isFalse();
            List<Integer> running = model.running();
            if (running.isEmpty() || random.nextInt(stepsPerRequest) == 0) {
                int count = 1 + random.nextInt(3);
                probe.request(count);
                model.request(count);
            } else {
                end(running.get(random.nextInt(running.size())), mayFail && random.nextInt(15) == 0, calls, model);
            }
            model.settle(read.size(), calls.started.size());
            assertThat(calls.started.all()).as("started").isEqualTo(model.started);
            assertThat(probe.items.all()).as("emitted").isEqualTo(model.emitted);
            assertThat(read.size())
                    .as("read")
                    .isEqualTo(model.read())
                    .isLessThanOrEqualTo(model.emitted.size() + options.window());
            assertThat(monitor.read(Metric.WAITING_FOR_KEY)).isEqualTo(model.hasEnded() ? 0 : model.waitingForKey());
        }

        assertEnd(probe, model.failure());
        assertThat(probe.itemsAndDiscards())
                .doesNotHaveDuplicates()
                .containsAll(read.all().stream()
                        .filter(item -> !model.started.contains(item))
                        .toList());
    }

    private static void end(int item, boolean fails, Calls calls, KeyedModel model) {
        if (fails) {
            calls.of(item).fail(new Items.Failure(item));
            model.fail(item);
        } else {
            calls.answer(item);
            model.finish(item);
        }
    }

    private static void assertEnd(Probe<Integer> probe, int failure) {
        if (failure < 0) {
            assertThat(probe.awaitCompletion()).hasSize(COUNT);
        } else {
            assertThat(probe.awaitError()).hasMessage(String.valueOf(failure));
        }
    }

    @Property(tries = 500, seed = "2")
    void onThreadsEachKeyRunsInOrderUpToTheFailure(
            @ForAll Keyed order,
            @ForAll("options") OrderedOptions options,
            @ForAll("keys") int[] keys,
            @ForAll("paces") Pace pace,
            @ForAll @IntRange(max = 2 * COUNT) int failing) {
        Log<Integer> steps = new Log<>();
        Function<Integer, Integer> mapper = item -> {
            steps.add(item);
            if (item % 7 == 0) {
                Items.dawdle(item);
            }
            return failIf(item == failing, steps.note(item));
        };

        Probe<Integer> probe = pace.consume(
                Flux.range(0, COUNT).transform(order.map(keyOf(keys), mapper, Schedulers.boundedElastic(), options)));

        assertEnd(probe, failing < COUNT ? failing : -1);
        List<Integer> due = upTo(Math.min(failing, COUNT));
        if (order == Keyed.IN_INPUT_ORDER) {
            assertThat(probe.items.all()).isEqualTo(due);
        }
        assertThat(probe.items.all()).containsAll(due).doesNotHaveDuplicates();
        assertSortedByKey(steps.all(), keys);
        assertSortedByKey(probe.items.all(), keys);
        assertThat(steps.all())
                .as("jobs after a failure of their key")
                .noneMatch(item -> item > failing && keys[item] >= 0 && keys[item] == keys[failing]);
    }

    private static void assertSortedByKey(List<Integer> items, int[] keys) {
        assertThat(items.stream().filter(item -> keys[item] >= 0).collect(Collectors.groupingBy(item -> keys[item])))
                .allSatisfy((key, ofKey) -> assertThat(ofKey).isSorted());
    }
}
