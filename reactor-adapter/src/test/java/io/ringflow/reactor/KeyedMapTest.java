package io.ringflow.reactor;

import static io.ringflow.reactor.Items.failIf;
import static io.ringflow.reactor.Items.upTo;
import static io.ringflow.reactor.Keyed.IN_INPUT_ORDER;
import static io.ringflow.reactor.Keyed.letters;
import static io.ringflow.reactor.Options.eager;
import static io.ringflow.stream.OrderedOptions.concurrency;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.monitor.Metric;
import io.ringflow.stream.OrderedOptions;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import reactor.core.publisher.Flux;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/** {@code mapOrderedByKey} and {@code mapByKey}. */
class KeyedMapTest {
    private static final long UNBOUNDED = Long.MAX_VALUE;

    @RegisterExtension
    final Rig rig = new Rig();

    private final Log<Integer> started = new Log<>();
    private final StageMonitor monitor = StageMonitor.create();

    /** There is an item for each letter. */
    private Flux<Integer> keyed(Keyed order, String keys, Function<Integer, Integer> mapper, OrderedOptions options) {
        return Flux.range(0, keys.length())
                .transform(RingFlux.monitored(
                        monitor,
                        order.map(letters(keys), item -> mapper.apply(started.note(item)), rig.elastic(8), options)));
    }

    @ParameterizedTest
    @EnumSource
    void eachJobSeesWhatTheLastOfItsKeyWroteOnAnyScheduler(Keyed order) {
        List<Scheduler> schedulers = List.of(
                rig.parallel(3),
                rig.single(),
                rig.elastic(4),
                Schedulers.fromExecutor(rig.pool(4)),
                Schedulers.immediate());
        for (Scheduler scheduler : schedulers) {
            for (int keyCount : new int[] {1, 3, 1000}) {
                checkKeys(order, keyCount, scheduler, concurrency(4));
                checkKeys(order, keyCount, scheduler, concurrency(3).withWindow(16));
            }
        }
    }

    private void checkKeys(Keyed order, int keyCount, Scheduler scheduler, OrderedOptions options) {
        int[] keys = new Random(keyCount).ints(3000, 0, keyCount).toArray();
        int[] last = new int[keyCount];
        int[] before = new int[keys.length];
        Function<Integer, Integer> mapper = item -> {
            before[item] = last[keys[item]];
            last[keys[item]] = item;
            return item;
        };
        Flux.range(0, keys.length).map(mapper).blockLast();
        int[] expected = before.clone();
        Arrays.fill(last, 0);
        Arrays.fill(before, -1);

        List<Integer> results = rig.subscribe(
                        Flux.range(0, keys.length).transform(order.map(item -> keys[item], mapper, scheduler, options)))
                .awaitCompletion();

        assertThat(before).isEqualTo(expected);
        assertThat(results).hasSize(keys.length);
        assertThat(results.stream().collect(Collectors.groupingBy(item -> order == IN_INPUT_ORDER ? 0 : keys[item])))
                .allSatisfy((key, items) -> assertThat(items).isSorted().doesNotHaveDuplicates());
    }

    @ParameterizedTest
    @EnumSource
    void anItemThatWaitsForItsKeyHoldsNoPlace(Keyed order) {
        Gate gate = rig.gate();
        Probe<Integer> probe = rig.subscribe(keyed(order, "aaab", item -> gate.passIf(true, item), concurrency(2)));

        gate.awaitArrivals(2);
        assertThat(started.all()).containsExactlyInAnyOrder(0, 3);
        assertThat(monitor.read(Metric.WAITING_FOR_KEY)).isEqualTo(2);

        gate.open();
        assertThat(probe.awaitCompletion()).containsSubsequence(0, 1, 2).hasSize(4);
    }

    @ParameterizedTest
    @EnumSource
    void aKeyGoesOnWhileTheSubscriberIsBusyWithItsResult(Keyed order) {
        Gate job = rig.gate();
        Gate subscriber = rig.gate();
        Probe<Integer> probe = rig.subscribe(keyed(order, "aaa", item -> job.passIf(item == 0, item), concurrency(3)))
                .onEach(item -> subscriber.pass());
        job.awaitArrivals(1);
        rig.awaitParkedThreads();

        job.open();

        assertThat(started.await(3)).containsExactly(0, 1, 2);
        subscriber.open();
        assertThat(probe.awaitCompletion()).containsExactly(0, 1, 2);
    }

    @ParameterizedTest
    @EnumSource
    void aResultDoesNotWaitForTheNextJobOfItsKey(Keyed order) {
        Gate gate = rig.gate();
        Probe<Integer> probe = rig.subscribe(Flux.range(0, 2)
                .transform(order.map(letters("a"), item -> gate.passIf(item == 1, item), rig.single(), eager(2))));

        assertThat(probe.items.await(1)).containsExactly(0);
    }

    @ParameterizedTest
    @EnumSource
    void aBacklogRunsNoFurtherOnceTheSubscriberStops(Keyed order) {
        ManualExecutor tasks = new ManualExecutor();
        Function<Integer, Integer> mapper = item -> {
            if (started.note(item) == 0) {
                tasks.runAll();
            }
            return item;
        };
        Probe<Integer> probe = rig.subscribe(
                Flux.range(0, 50)
                        .transform(RingFlux.monitored(
                                monitor,
                                order.map(letters("a"), mapper, Schedulers.fromExecutor(tasks), concurrency(3)))),
                1);

        tasks.runAll();

        assertThat(monitor.read(Metric.HELD)).as("read while the first job ran").isEqualTo(49);
        assertThat(started.all()).as("one emitted, and three that keep places").containsExactly(0, 1, 2, 3);
        probe.request(UNBOUNDED);
        tasks.runAll();
        assertThat(probe.awaitCompletion()).isEqualTo(upTo(50));
    }

    @Test
    void theItemThatIsAwaitedStartsWithoutDemandSoThatItsErrorNeedsNone() {
        ManualExecutor tasks = new ManualExecutor();
        Function<Integer, Integer> mapper = item -> {
            if (item == 0) {
                tasks.runAll();
            }
            return failIf(item == 1, item);
        };
        Probe<Integer> probe = rig.subscribe(
                Flux.range(0, 10)
                        .transform(RingFlux.mapOrderedByKey(
                                item -> Math.max(1, item), mapper, Schedulers.fromExecutor(tasks), concurrency(2))),
                1);

        tasks.runAll();

        assertThat(probe.awaitError()).hasMessage("1");
    }

    @Test
    void anyNumberOfItemsPassAStuckKey() {
        Gate gate = rig.gate();
        Probe<Integer> probe = rig.subscribe(Flux.range(0, 5000)
                .transform(RingFlux.mapByKey(
                        item -> Math.max(1, item),
                        item -> gate.passIf(item == 0, item),
                        rig.elastic(4),
                        concurrency(2).withMaxWindow(4))));
        assertThat(probe.items.await(4998)).isEqualTo(Items.between(2, 5000));

        gate.open();

        assertThat(probe.awaitCompletion()).endsWith(0, 1);
    }

    @ParameterizedTest
    @EnumSource
    void cancelDiscardsWhatWaitsBehindAHungJobWithoutItsHelp(Keyed order) {
        Gate gate = rig.gate();
        Probe<Integer> probe = rig.subscribe(keyed(order, "aaa", item -> gate.passIf(true, item), concurrency(3)));
        gate.awaitArrivals(1);

        probe.cancel();
        assertThat(probe.discards.await(2)).containsExactly(1, 2);

        gate.open();
        assertThat(probe.discards.await(3)).containsExactly(1, 2, 0);
        assertThat(gate.sawInterrupt()).isFalse();
    }

    @ParameterizedTest
    @EnumSource
    void anErrorWaitsForEarlierItemsAndInterruptsOnlyLaterOnes(Keyed order) {
        Gate earlier = rig.gate();
        Gate failing = rig.gate();
        Gate hung = rig.gate();
        List<Gate> gates = List.of(earlier, earlier, failing, hung);
        Probe<Integer> probe = rig.subscribe(keyed(
                order,
                "aabcb",
                item -> failIf(item == 2, gates.get(item).passIf(true, item)),
                eager(3).withInterrupts()));
        gates.forEach(gate -> gate.awaitArrivals(1));

        failing.open();
        Await.until("the later job's interrupt", hung::sawInterrupt);
        assertThat(probe.hasEnded()).isFalse();
        earlier.open();

        assertThat(probe.awaitError()).hasMessage("2");
        assertThat(probe.items.all()).containsExactly(0, 1);
        assertThat(earlier.sawInterrupt()).isFalse();
        assertThat(probe.discards.await(2)).containsExactlyInAnyOrder(3, 4);
    }

    @ParameterizedTest
    @EnumSource
    void onErrorContinueSkipsTheItemAndFreesItsKey(Keyed order) {
        Flux<Integer> flux = Flux.range(0, 5)
                .transform(order.map(
                        item -> failIf(item == 3, "a"),
                        item -> failIf(item == 1, item),
                        rig.parallel(2),
                        concurrency(2)))
                .onErrorContinue((error, item) -> {});

        assertThat(rig.subscribe(flux).awaitCompletion()).containsExactly(0, 2, 4);
    }
}
