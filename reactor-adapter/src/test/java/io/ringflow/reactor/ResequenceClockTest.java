package io.ringflow.reactor;

import static io.ringflow.reactor.Items.upTo;
import static io.ringflow.stream.ResequenceOptions.startingAt;
import static io.ringflow.stream.ResequenceOptions.startingAtLowestSeen;
import static java.time.Duration.ofMillis;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.stream.GapPolicy;
import io.ringflow.stream.ResequenceOptions;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.test.scheduler.VirtualTimeScheduler;

/** {@code resequence}'s timeouts count only the time in which the missing item could have come. */
class ResequenceClockTest {
    private static final ResequenceOptions SKIPPING =
            startingAt(0).withWindow(4).withGaps(GapPolicy.SKIP).withGapTimeout(ofMillis(100));

    @RegisterExtension
    final Rig rig = new Rig();

    private final VirtualTimeScheduler time = VirtualTimeScheduler.create();
    private final WatchedScheduler timer = new WatchedScheduler(time);
    private final Source source = new Source();

    private Flux<Integer> resequence(Flux<Integer> items, ResequenceOptions options) {
        return items.transform(RingFlux.resequence(Integer::longValue, options, timer));
    }

    private void pass(long millis) {
        time.advanceTimeBy(ofMillis(millis));
    }

    private Flux<Integer> displacedByUpTo20(int count, GapPolicy gaps) {
        double[] places = new Random(1).doubles(count, 0, 20).toArray();
        List<Integer> shuffled = upTo(count).stream()
                .sorted(Comparator.comparingDouble(item -> item + places[item]))
                .toList();
        return resequence(
                Flux.fromIterable(shuffled), startingAt(0).withGaps(gaps).withGapTimeout(ofMillis(500)));
    }

    @ParameterizedTest
    @EnumSource
    void aWriterThatAsksSlowlyLosesNothing(GapPolicy gaps) {
        Probe<Integer> probe = rig.subscribe(displacedByUpTo20(100_000, gaps)
                .concatMap(item -> Mono.delay(ofMillis(1), time).thenReturn(item)));

        pass(100_000);

        assertThat(probe.awaitCompletion()).isEqualTo(upTo(100_000));
    }

    @ParameterizedTest
    @EnumSource
    void aWriterThatBlocksTheSourceLosesNothing(GapPolicy gaps) {
        Probe<Integer> probe = rig.subscribe(displacedByUpTo20(5000, gaps).doOnNext(item -> pass(100)));

        assertThat(probe.awaitCompletion()).isEqualTo(upTo(5000));
    }

    @Test
    void theTimeBeforeAndAfterAPauseAddsUpAndThePauseNeedsNoTimer() {
        Probe<Integer> probe = rig.subscribe(resequence(source, SKIPPING), 0);
        source.send(0, 1, 2, 3, 4, 5, 7);
        pass(30);
        source.send(8);
        assertThat(source.outstanding()).isZero();
        pass(60_000);
        assertThat(timer.timers()).isOne();

        probe.request(100);
        pass(69);
        assertThat(probe.items.all()).isEqualTo(upTo(6));
        pass(1);

        assertThat(probe.items.all()).containsExactly(0, 1, 2, 3, 4, 5, 7, 8);
    }

    @Test
    void theTimeThatTheSubscriberKeepsTheSourcesThreadIsLeftOut() {
        Probe<Integer> probe = rig.subscribe(resequence(source, SKIPPING).doOnNext(item -> pass(item == 0 ? 500 : 0)));
        source.send(2);
        pass(30);

        source.send(0);
        pass(69);
        assertThat(probe.items.all()).containsExactly(0);
        pass(1);

        assertThat(probe.items.all()).containsExactly(0, 2);
    }

    @Test
    void onAnEventLoopARequestKeepsTheSourcesThreadToo() {
        Probe<Integer> probe = rig.subscribe(resequence(source, SKIPPING).doOnNext(item -> pass(500)), 0);
        source.send(0, 2);

        probe.request(3);
        source.send(1);

        assertThat(probe.items.all()).containsExactly(0, 1, 2);
    }

    private Probe<Integer> blockSubscriberOnAnotherThread(Gate gate, Integer... items) {
        Probe<Integer> probe = rig.subscribe(resequence(source, SKIPPING), 0).onEach(item -> gate.pass());
        source.send(items);
        rig.start(() -> probe.request(100));
        gate.awaitArrivals(1);
        return probe;
    }

    @Test
    void aSubscriberThatIsSlowOnAnotherThreadDoesNotStopTheClock() {
        Gate gate = rig.gate();
        Probe<Integer> probe = blockSubscriberOnAnotherThread(gate, 0, 2);

        pass(100);
        gate.open();

        assertThat(probe.items.await(2)).containsExactly(0, 2);
    }

    @Test
    void unlessTheSourceRunsOutOfDemandMeanwhile() {
        Gate gate = rig.gate();
        Probe<Integer> probe = blockSubscriberOnAnotherThread(gate, 0, 1, 2, 3, 4, 5, 7);

        source.send(8);
        pass(500);
        gate.open();
        Await.until("a request", () -> source.outstanding() > 0);
        source.send(6);

        assertThat(probe.items.await(9)).isEqualTo(upTo(9));
    }

    @Test
    void theWarmUpAlwaysHasSomethingRequested() {
        Probe<Integer> probe = rig.subscribe(
                resequence(source, startingAtLowestSeen(ofMillis(100)).withWindow(4)), 0);
        for (int repeat = 0; repeat < 50; repeat++) {
            source.send(2);
            pass(1);
            assertThat(source.outstanding()).isPositive();
        }

        source.send(1);
        pass(50);
        probe.request(2);

        assertThat(probe.items.all()).containsExactly(1, 2);
    }
}
