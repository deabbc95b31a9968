package io.ringflow.reactor;

import static io.ringflow.reactor.Items.failIf;
import static io.ringflow.reactor.Items.upTo;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.ring.Watermarks;
import io.ringflow.stream.Bursts;
import io.ringflow.stream.RingProcessor;
import io.ringflow.stream.RingProcessors;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledExecutorService;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import reactor.core.publisher.Flux;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;
import reactor.test.scheduler.VirtualTimeScheduler;

/** {@code burstsOn} with a linger or a weight. */
class BurstsTest {
    private static final long UNBOUNDED = Long.MAX_VALUE;
    private static final Watermarks MARKS = Watermarks.of(500, 2000);
    private static final Duration LINGER = Duration.ofMillis(50);
    private static final Bursts<Integer> THREES = Bursts.<Integer>upTo(3).withLinger(LINGER);

    @RegisterExtension
    final Rig rig = new Rig();

    private final Source source = new Source();
    private final VirtualTimeScheduler time = VirtualTimeScheduler.create();

    private Probe<List<Integer>> subscribe(Bursts<Integer> bursts, long demand) {
        return rig.subscribe(source.transform(RingFlux.burstsOn(time, MARKS, bursts)), demand);
    }

    private void sendEvery(long millis, int count) {
        for (int sent = 0; sent < count; sent++) {
            source.sendNext(1);
            advance(millis);
        }
    }

    private void advance(long millis) {
        time.advanceTimeBy(Duration.ofMillis(millis));
    }

    @ParameterizedTest
    @EnumSource
    void aQuickWriterGetsAListForEachLinger(Rival rival) {
        Probe<List<Integer>> probe = rig.subscribe(source.transform(rival.batches(500, LINGER, time)));

        sendEvery(2, 1000);
        source.complete();

        assertThat(probe.awaitCompletion()).hasSize(40).flatMap(list -> list).isEqualTo(upTo(1000));
    }

    @ParameterizedTest
    @EnumSource
    void aFullListDoesNotWaitAndTheNextGetsItsWholeLinger(Rival rival) {
        Probe<List<Integer>> probe = rig.subscribe(source.transform(rival.batches(3, LINGER, time)));

        sendEvery(10, 4);
        advance(39);
        assertThat(probe.items.all()).containsExactly(List.of(0, 1, 2));

        advance(1);
        assertThat(probe.items.all()).containsExactly(List.of(0, 1, 2), List.of(3));
    }

    @Test
    void withoutDemandAListWaitsAndGrows() {
        Probe<List<Integer>> probe = subscribe(THREES, 0);
        sendEvery(100, 2);

        probe.request(1);

        assertThat(probe.items.all()).containsExactly(List.of(0, 1));
    }

    @Test
    void whatAFullListLeavesBehindKeepsItsOwnDeadline() {
        Probe<List<Integer>> probe = subscribe(THREES, 0);
        sendEvery(10, 5);

        probe.request(2);
        advance(29);
        assertThat(probe.items.all()).containsExactly(List.of(0, 1, 2));

        advance(1);
        assertThat(probe.items.all()).endsWith(List.of(3, 4));
    }

    @Test
    void aPausedSourceIsNotWaitedFor() {
        Bursts<Integer> large = Bursts.<Integer>upTo(100).withLinger(Duration.ofHours(1));

        Probe<List<Integer>> probe =
                rig.subscribe(Flux.range(0, 10).transform(RingFlux.burstsOn(time, Watermarks.of(1, 4), large)));

        assertThat(probe.awaitCompletion()).extracting(List::size).containsExactly(4, 4, 2);
    }

    @Test
    void itemsThatOnlyJoinAListCostNoTaskAndNoTimer() {
        WatchedScheduler watched = new WatchedScheduler(time);
        rig.subscribe(source.transform(
                RingFlux.burstsOn(watched, MARKS, Bursts.upTo(100).withLinger(LINGER))));
        source.sendNext(1);
        int tasks = watched.tasks();

        source.sendNext(98);

        assertThat(watched.tasks()).isEqualTo(tasks);
    }

    @Test
    void listsAreCutByWeight() {
        Probe<List<Integer>> probe = subscribe(Bursts.<Integer>upTo(10).withMaxWeight(40, weight -> weight), 0);
        source.send(30, 30, 5, 5, 30, 1, 1);

        probe.request(UNBOUNDED);

        assertThat(probe.items.all()).containsExactly(List.of(30), List.of(30, 5, 5), List.of(30, 1, 1));
    }

    @Test
    void aListThatIsFullByWeightDoesNotLingerAndAHeavierItemGoesAlone() {
        Probe<List<Integer>> probe = subscribe(THREES.withMaxWeight(40, weight -> weight), UNBOUNDED);

        source.send(30, 10, 5, 99, 0);

        assertThat(probe.items.all()).containsExactly(List.of(30, 10), List.of(5), List.of(99));
    }

    @Test
    void anItemThatCannotBeWeighedFailsAfterTheListBeforeIt() {
        Probe<List<Integer>> probe = subscribe(THREES.withMaxWeight(40, item -> failIf(item == 2, item)), UNBOUNDED);

        source.sendNext(4);

        assertThat(probe.awaitError()).hasMessage("2");
        assertThat(probe.items.all()).containsExactly(List.of(0, 1));
        assertThat(probe.discards.all()).containsExactly(2, 3);
    }

    @Test
    void cancelDiscardsTheItemsThatLinger() {
        Probe<List<Integer>> probe = subscribe(THREES, UNBOUNDED);
        source.sendNext(2);

        probe.cancel();

        assertThat(probe.discards.all()).containsExactly(0, 1);
    }

    @Test
    void anySchedulerCanLinger() {
        Bursts<Integer> brief = Bursts.<Integer>upTo(3).withLinger(Duration.ofMillis(1));
        for (Scheduler scheduler : List.of(
                rig.parallel(2), rig.elastic(1), Schedulers.fromExecutor(rig.pool(1)), Schedulers.immediate())) {
            Probe<List<Integer>> probe = rig.subscribe(
                    Flux.just(7).concatWith(Flux.never()).transform(RingFlux.burstsOn(scheduler, MARKS, brief)));

            assertThat(probe.items.await(1)).containsExactly(List.of(7));
        }
    }

    @Test
    void anyExecutorCanLinger() {
        ScheduledExecutorService timer = Executors.newSingleThreadScheduledExecutor();
        try {
            for (Executor executor : List.<Executor>of(timer, rig.pool(1), Runnable::run)) {
                RingProcessor<Integer, List<Integer>> processor =
                        RingProcessors.burstsOn(executor, MARKS, Bursts.upTo(3).withLinger(Duration.ofMillis(1)));
                Flux.just(7).concatWith(Flux.never()).subscribe(processor);

                assertThat(rig.subscribe(processor).items.await(1)).containsExactly(List.of(7));
            }
        } finally {
            timer.shutdownNow();
        }
    }

    @Test
    void aSchedulerThatIsDisposedDuringTheLingerEndsTheStream() {
        Scheduler scheduler = rig.single();
        Probe<List<Integer>> probe = rig.subscribe(source.transform(
                RingFlux.burstsOn(scheduler, MARKS, Bursts.upTo(3).withLinger(Duration.ofHours(1)))));
        source.sendNext(1);
        rig.awaitParkedThreads();

        scheduler.dispose();

        assertThat(probe.awaitError()).isInstanceOf(RejectedExecutionException.class);
        assertThat(probe.discards.all()).containsExactly(0);
    }
}
