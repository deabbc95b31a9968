package io.ringflow.reactor;

import static io.ringflow.reactor.Items.upTo;
import static io.ringflow.reactor.Options.eager;
import static io.ringflow.reactor.StageKind.Trait.OPERATOR;
import static io.ringflow.reactor.StageKind.Trait.PROCESSOR;
import static io.ringflow.stream.ResequenceOptions.startingAtFirstSeen;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.monitor.Metric;
import io.ringflow.monitor.Monitored;
import io.ringflow.reactor.Items.Failure;
import io.ringflow.ring.Watermarks;
import io.ringflow.stream.GapPolicy;
import io.ringflow.stream.RingProcessor;
import io.ringflow.stream.RingSink;
import java.lang.ref.Reference;
import java.lang.ref.WeakReference;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** What can be read from a running stage, processor or sink. */
class MonitoringTest {
    @RegisterExtension
    final Rig rig = new Rig();

    private final Source source = new Source();
    private final StageMonitor monitor = StageMonitor.create();

    private <R> Probe<R> watch(Flux<Integer> input, Function<Flux<Integer>, Flux<R>> stage, long demand) {
        return rig.subscribe(input.transform(RingFlux.monitored(monitor, stage)), demand);
    }

    /** Returns the readings that differ from those of a metric that does not apply. */
    private static String readings(Monitored monitored) {
        return String.join(
                " ",
                Stream.of(Metric.values())
                        .filter(metric -> monitored.read(metric) != (metric == Metric.AWAITED ? -1 : 0))
                        .map(metric -> metric + "=" + monitored.read(metric))
                        .toList());
    }

    @Test
    void aFreshMonitorReadsNothing() {
        assertThat(readings(monitor)).isEmpty();
        assertThat(monitor.metrics()).containsExactlyInAnyOrder(Metric.values());
    }

    @EachStage(with = OPERATOR)
    void levelsAddUpOverRunningSubscriptionsAndCountersOutliveThem(StageKind kind) {
        Flux<Integer> three = Flux.range(0, 3).concatWith(Flux.never());
        Probe<Object> first = watch(three, kind.operator(Schedulers.immediate()), 0);
        Probe<Object> second = watch(three, kind.operator(Schedulers.immediate()), 1);
        assertThat(readings(monitor)).startsWith("CAPACITY=16 HELD=5");

        first.cancel();
        assertThat(readings(monitor)).startsWith("CAPACITY=8 HELD=2").endsWith("DISCARDED=3 EMITTED=1");

        second.cancel();
        assertThat(readings(monitor)).isEqualTo("DISCARDED=5 EMITTED=1");
    }

    @EachStage(with = OPERATOR)
    void aSubscriptionThatEndsLeavesTheLevels(StageKind kind) {
        watch(Flux.range(0, 3), kind.operator(Schedulers.immediate()), 3).awaitCompletion();
        watch(Flux.error(new Failure("source")), kind.operator(Schedulers.immediate()), 0)
                .awaitError();

        assertThat(readings(monitor)).isEqualTo("EMITTED=3");
    }

    @Test
    void mapOrderedShowsItsRunningJobsAndTheItemItAwaits() {
        Gate gate = rig.gate();
        Probe<Integer> probe =
                watch(source, RingFlux.mapOrdered(item -> gate.passIf(item >= 2, item), rig.parallel(2), eager(2)), 10);
        source.sendNext(7);
        gate.awaitArrivals(2);
        probe.items.await(2);

        awaitReadings("CAPACITY=1024 HELD=5 IN_FLIGHT=2 AWAITED=2 EMITTED=2");
        gate.open();
        awaitReadings("CAPACITY=1024 AWAITED=7 EMITTED=7");
    }

    private void awaitReadings(String expected) {
        Await.until(
                () -> expected + ", not " + readings(monitor),
                () -> readings(monitor).equals(expected));
    }

    @Test
    void flatMapOrderedShowsItsRunningCallsAndTheLowestAwaitedItem() {
        watch(
                Flux.range(0, 10),
                RingFlux.flatMapOrdered(item -> item % 2 == 1 ? Mono.never() : Mono.just(item), 3),
                10);
        assertThat(readings(monitor)).isEqualTo("CAPACITY=1024 HELD=5 IN_FLIGHT=3 AWAITED=1 EMITTED=1");

        watch(Flux.just(0), RingFlux.flatMapOrdered(item -> Mono.never(), 3), 10);
        assertThat(readings(monitor)).isEqualTo("CAPACITY=2048 HELD=6 IN_FLIGHT=4 AWAITED=0 EMITTED=1");
    }

    @Test
    void resequenceCountsAllThatIsOutOfTheOrdinary() {
        watch(
                source,
                RingFlux.resequence(
                        Integer::longValue, startingAtFirstSeen().withWindow(4).withGaps(GapPolicy.SKIP)),
                10);
        assertThat(readings(monitor)).isEqualTo("CAPACITY=8");

        source.send(10, 17, 17, 11, 12);

        assertThat(readings(monitor))
                .isEqualTo("CAPACITY=8 HELD=1 AWAITED=14 SKIPPED=3 LATE=2 DUPLICATES=1 DISCARDED=3 EMITTED=1");
    }

    @Test
    void aBufferCountsItsPauses() {
        Probe<Integer> probe = watch(source, RingFlux.watermarkBuffer(Watermarks.of(1, 4)), 0);

        source.sendNext(4);
        probe.request(3);
        source.sendNext(3);

        assertThat(readings(monitor)).isEqualTo("CAPACITY=4 HELD=4 PAUSES=2 EMITTED=3");
    }

    @EachStage(with = PROCESSOR)
    void aProcessorIsItsOwnMonitor(StageKind kind) {
        RingProcessor<Integer, ?> processor = kind.processor(Runnable::run);
        source.subscribe(processor);
        source.sendNext(3);
        assertThat(processor.metrics())
                .contains(Metric.CAPACITY, Metric.HELD, Metric.DISCARDED, Metric.EMITTED, Metric.FAILED);
        assertThat(processor.toString()).contains("capacity=8", "held=3");

        rig.subscribe(processor, 1).cancel();

        assertThat(readings(processor)).isEqualTo("CAPACITY=8 DISCARDED=2 EMITTED=1");
    }

    @Test
    void aSinkIsItsOwnMonitor() {
        RingSink<Integer> sink = RingSink.builder(4).build();
        upTo(6).forEach(sink::offer);
        assertThat(readings(sink)).isEqualTo("CAPACITY=4 HELD=4 PAUSES=1");

        rig.subscribe(RingFlux.from(sink), 1).cancel();

        assertThat(readings(sink)).isEqualTo("CAPACITY=4 PAUSES=1 DISCARDED=3 EMITTED=1");
    }

    @Test
    void aMonitorKeepsNoAbandonedSubscriptionAlive() {
        Probe<Integer> probe = new Probe<>(1);
        Flux.range(0, 100)
                .transform(RingFlux.monitored(monitor, RingFlux.watermarkBuffer(Watermarks.of(1, 4))))
                .subscribe(probe);
        assertThat(monitor.read(Metric.HELD)).isEqualTo(3);
        assertThat(probe.hasEnded()).isFalse();
        Reference<Object> reference = new WeakReference<>(probe);

        probe = null;

        Await.collected(reference);

        assertThat(readings(monitor)).isEqualTo("PAUSES=1 EMITTED=1");
    }
}
