package io.ringflow.reactor;

import static io.ringflow.reactor.Items.upTo;
import static java.time.Duration.ofMillis;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.stream.RingProcessors;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Flux;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;
import reactor.test.publisher.TestPublisher;
import reactor.test.scheduler.VirtualTimeScheduler;

/** {@code mapOrdered} with no concurrency given reads ahead, as Reactor's defaults do, and still paces its mapping. */
class ReadAheadTest {
    private static final int CORES = Runtime.getRuntime().availableProcessors();
    private static final int FIRST = Math.max(32, CORES);

    @RegisterExtension
    final Rig rig = new Rig();

    private final Source source = new Source();
    private final ManualExecutor executor = new ManualExecutor();
    private final Scheduler manual = Schedulers.fromExecutor(executor);

    /** Cheap items would earn an allowance, which depends on the machine. */
    private static <T> T slowly(T item) {
        upTo(10).forEach(Items::dawdle);
        return item;
    }

    @ParameterizedTest
    @EnumSource
    void aTimerWhoseThreadIsHeldUpDoesNotOverflow(Rival rival) {
        VirtualTimeScheduler time = VirtualTimeScheduler.create();
        Probe<Long> probe = rig.subscribe(
                Flux.interval(ofMillis(10), time).take(100, false).transform(rival.mapOrdered(tick -> tick, manual)));

        for (int pause = 0; pause < 20; pause++) {
            time.advanceTimeBy(ofMillis(50));
            executor.runAll();
        }

        assertThat(probe.awaitCompletion()).hasSize(100).isSorted();
    }

    @ParameterizedTest
    @EnumSource
    void aTestPublisherMayEmitFiveAtOnce(Rival rival) {
        TestPublisher<Integer> publisher = TestPublisher.create();
        Probe<Integer> probe = rig.subscribe(publisher.flux().transform(rival.mapOrdered(item -> item, manual)));

        publisher.emit(0, 1, 2, 3, 4);
        executor.runAll();

        assertThat(probe.awaitCompletion()).isEqualTo(upTo(5));
    }

    @ParameterizedTest
    @EnumSource
    void aSourceThatIsSlowToAnswerIsAskedSeldom(Rival rival) {
        Probe<Integer> probe = rig.subscribe(source.transform(rival.mapOrdered(Items::dawdle, manual)));

        int roundTrips = 0;
        for (; source.sent() < 1000; roundTrips++) {
            source.sendNext(Math.min(source.outstanding(), 1000 - source.sent()));
            executor.runAll();
        }

        assertThat(probe.items.all()).isEqualTo(upTo(1000));
        assertThat(roundTrips).isLessThanOrEqualTo(7);
    }

    @Test
    void itDoublesEachTimeThatItRunsDryUpTo256() {
        rig.subscribe(source.transform(RingFlux.mapOrdered(ReadAheadTest::slowly, manual)));
        executor.runAll();
        List<Long> outstanding = new ArrayList<>(List.of(source.outstanding()));

        for (int item = 0; item < 5; item++) {
            source.sendNext(1);
            executor.runAll();
            outstanding.add(source.outstanding());
        }

        assertThat(outstanding)
                .isEqualTo(Stream.of(32, 64, 128, 256, 255, 254)
                        .map(ahead -> (long) Math.max(ahead, CORES))
                        .toList());
    }

    @Test
    void aSourceThatBlocksInItsRequestMakesItDoubleToo() {
        Gate answer = rig.gate();
        Probe<Integer> probe =
                rig.subscribe(source.transform(RingFlux.mapOrdered(ReadAheadTest::slowly, rig.parallel(3))));
        source.onRequest(count -> answer.pass());
        source.sendNext(FIRST);
        probe.items.await(FIRST);
        rig.awaitParkedThreads();

        answer.open();

        Await.until(() -> "a longer request than " + source.requests, () -> source.outstanding() >= 64);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aSourceThatKeepsUpIsNotAskedForMore(boolean inline) {
        Log<Long> ahead = new Log<>();
        source.answerUpTo(80, () -> {});
        Scheduler scheduler = inline ? Schedulers.immediate() : manual;
        Probe<Integer> probe = rig.subscribe(source.transform(RingFlux.mapOrdered(ReadAheadTest::slowly, scheduler))
                .doOnNext(item -> ahead.add(source.requested() - item)));

        executor.runAll();

        assertThat(probe.awaitCompletion()).isEqualTo(upTo(80));
        assertThat(Collections.max(ahead.all())).isEqualTo(FIRST);
    }

    @Test
    void aSlowSubscriberStopsTheWorkAndACancelDiscardsWhatWasReadAhead() {
        Log<Integer> mapped = new Log<>();
        source.answerUpTo(1000, () -> {});
        Probe<Integer> probe =
                rig.subscribe(source.transform(RingFlux.mapOrdered(item -> slowly(mapped.note(item)), manual)), 0);
        executor.runAll();
        assertThat(mapped.all()).isEqualTo(upTo(CORES));

        probe.request(5);
        executor.runAll();
        assertThat(mapped.all()).isEqualTo(upTo(5 + CORES));

        probe.cancel();
        assertThat(probe.itemsAndDiscards()).containsExactlyInAnyOrderElementsOf(upTo(source.sent()));
    }

    @Test
    void aSlowItemIdlesNoWorkerWhileTheSubscriberWaits() {
        Gate gate = rig.gate();
        Log<Integer> mapped = new Log<>();
        Probe<Integer> probe = rig.subscribe(
                Flux.range(0, 500)
                        .transform(RingFlux.mapOrdered(
                                item -> gate.passIf(mapped.note(item) == 0, item), rig.elastic(CORES + 1))),
                0);
        mapped.await(CORES);
        rig.awaitParkedThreads();

        probe.request(500);

        mapped.await(CORES > 1 ? 500 : 1);
        gate.open();
        assertThat(probe.awaitCompletion()).isEqualTo(upTo(500));
    }

    @Test
    void theProcessorReadsAheadAndAGivenConcurrencyDoesNot() {
        Source other = new Source();

        source.subscribe(RingProcessors.mapOrdered(item -> item, executor));
        rig.subscribe(other.transform(RingFlux.mapOrdered(item -> item, manual, CORES)));

        assertThat(source.requested()).isEqualTo(FIRST);
        assertThat(other.requested()).isEqualTo(CORES);
    }
}
