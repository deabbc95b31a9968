package io.ringflow.reactor;

import static io.ringflow.reactor.Keyed.letters;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.monitor.Metric;
import io.ringflow.reactor.MapKind.Pacing;
import io.ringflow.stream.OrderedOptions;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** {@link Metric#STALLED}: a map has a free place, and can start nothing because of a job. */
class StalledTest {
    @RegisterExtension
    final Rig rig = new Rig();

    private final StageMonitor monitor = StageMonitor.create();
    private final Hold hold = new Hold();

    private Probe<Integer> watch(int items, Function<Flux<Integer>, Flux<Integer>> stage, long demand) {
        return rig.subscribe(Flux.range(0, items).transform(RingFlux.monitored(monitor, stage)), demand);
    }

    private Probe<Integer> watchWithTheFirstSlow(MapKind kind, int items, OrderedOptions options) {
        return watch(items, kind.of(item -> hold.callSlowIf(item == 0, item), rig.elastic(4), options), Long.MAX_VALUE);
    }

    private void assertSettlesAt(int started, long stalled) {
        hold.started.await(started);
        rig.awaitParkedThreads();
        Await.until("STALLED to be " + stalled, () -> monitor.read(Metric.STALLED) == stalled);
    }

    private void assertRecovers(Probe<Integer> probe) {
        hold.release();
        assertThat(probe.awaitCompletion()).hasSize(hold.started.size());
        assertThat(monitor.read(Metric.STALLED)).isZero();
    }

    @Test
    void oneStuckRequestShowsAmongTwentyHealthyOnes() {
        for (int request = 0; request < 20; request++) {
            int underWay = 1 + request % 3;
            watch(
                    5000,
                    RingFlux.flatMapOrdered(item -> item < underWay ? Mono.just(item) : Mono.never(), 8),
                    Long.MAX_VALUE);
        }
        assertThat(monitor.read(Metric.STALLED)).isZero();

        watch(5000, RingFlux.flatMapOrdered(item -> hold.callSlowIf(item == 700, item), 8), Long.MAX_VALUE);
        assertThat(monitor.read(Metric.STALLED)).isOne();
        assertThat(monitor.read(Metric.AWAITED)).as("that of a healthy one").isOne();

        hold.release();
        assertThat(monitor.read(Metric.STALLED)).isZero();
    }

    @ParameterizedTest
    @MethodSource(MapKind.ORDERED)
    void aFullWindowBehindAJobStalls(MapKind kind, Pacing pacing) {
        Probe<Integer> probe = watchWithTheFirstSlow(kind, 40, pacing.options(2, 8));

        assertSettlesAt(8, 1);
        assertRecovers(probe);
    }

    @ParameterizedTest
    @MethodSource(MapKind.ORDERED)
    void weightThatIsUsedUpBehindAJobStalls(MapKind kind, Pacing pacing) {
        Probe<Integer> probe =
                watchWithTheFirstSlow(kind, 40, pacing.options(2, 64).withMaxWeight(3, (Integer item) -> 1));

        assertSettlesAt(4, 1);
        assertRecovers(probe);
    }

    @ParameterizedTest
    @MethodSource(MapKind.KEYED)
    void aStuckKeyThatFillsTheWindowStalls(MapKind kind, Pacing pacing) {
        Probe<Integer> probe = watch(
                40,
                kind.of(letters("a"), item -> hold.callSlowIf(item == 0, item), rig.elastic(4), pacing.options(2, 8)),
                Long.MAX_VALUE);

        assertSettlesAt(1, 1);
        assertThat(monitor.read(Metric.WAITING_FOR_KEY)).isEqualTo(7);
        assertRecovers(probe);
    }

    @ParameterizedTest
    @MethodSource(MapKind.ALL)
    void aSlowJobWithRoomBehindItDoesNotStall(MapKind kind, Pacing pacing) {
        Probe<Integer> probe = watchWithTheFirstSlow(kind, 7, pacing.options(2, 8));

        assertSettlesAt(7, 0);
        assertRecovers(probe);
    }

    @ParameterizedTest
    @MethodSource(MapKind.ALL)
    void aSlowSubscriberDoesNotStallEvenWhileAJobRuns(MapKind kind, Pacing pacing) {
        Probe<Integer> probe =
                watch(40, kind.of(item -> hold.callSlowIf(item == 3, item), rig.elastic(5), pacing.options(4, 4)), 0);

        assertSettlesAt(4, 0);
        assertThat(monitor.read(Metric.HELD)).isEqualTo(4);
        probe.request(40);
        assertRecovers(probe);
    }

    @Test
    void aSubscriberThatKeepsAWorkerInOnNextDoesNotStall() {
        Gate slow = rig.gate();
        OrderedOptions options = OrderedOptions.concurrency(4).withMaxWeight(1, (Integer item) -> 1);
        rig.subscribe(Flux.just(0)
                .transform(RingFlux.monitored(
                        monitor, RingFlux.mapOrdered((Integer item) -> item, rig.elastic(4), options)))
                .doOnNext(item -> slow.pass())
                .subscribeOn(rig.elastic(1)));
        slow.awaitArrivals(1);

        assertThat(monitor.read(Metric.STALLED)).isZero();
    }

    @ParameterizedTest
    @MethodSource(MapKind.ALL)
    void aFullWindowWithEveryPlaceBusyDoesNotStall(MapKind kind, Pacing pacing) {
        Probe<Integer> probe = watch(
                40, kind.of(item -> hold.callSlowIf(true, item), rig.elastic(4), pacing.options(2, 2)), Long.MAX_VALUE);

        assertSettlesAt(2, 0);
        assertThat(monitor.read(Metric.HELD)).isEqualTo(2);
        assertRecovers(probe);
    }

    @ParameterizedTest
    @MethodSource(MapKind.ORDERED)
    void aCancelEndsTheStallThoughTheJobMayStillRun(MapKind kind, Pacing pacing) {
        Probe<Integer> probe = watchWithTheFirstSlow(kind, 40, pacing.options(2, 8));
        assertSettlesAt(8, 1);

        probe.cancel();

        assertThat(monitor.read(Metric.STALLED)).isZero();
        hold.release();
    }
}
