package io.ringflow.reactor;

import static io.ringflow.reactor.Items.upTo;
import static io.ringflow.reactor.StageKind.Trait.PROCESSOR;
import static io.ringflow.reactor.StageKind.Trait.SCHEDULED;
import static io.ringflow.reactor.StageKind.Trait.SHARED;
import static io.ringflow.stream.ResequenceOptions.startingAt;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.ring.Watermarks;
import io.ringflow.stream.Bursts;
import io.ringflow.stream.ResequenceOptions;
import io.ringflow.stream.RingProcessor;
import io.ringflow.stream.RingProcessors;
import io.ringflow.stream.RingSink;
import java.time.Duration;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ThreadFactory;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import reactor.core.publisher.Flux;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/**
 * A stream whose queued task is dropped ends by itself, with no further signal to bring that to light. Each test has
 * all its stages wait together, since the watchdog takes up to a second.
 */
class DeadSchedulerTest {
    private static final ResequenceOptions PATIENT = startingAt(0).withGapTimeout(Duration.ofHours(1));

    @RegisterExtension
    final Rig rig = new Rig();

    private final Gate busy = rig.gate();

    private void occupy(Executor executor) {
        executor.execute(busy::pass);
        busy.awaitArrivals(1);
    }

    private Map<StageKind, Probe<?>> queueOnScheduler(Scheduler scheduler, Flux<Integer> items) {
        Map<StageKind, Probe<?>> probes = new EnumMap<>(StageKind.class);
        for (StageKind kind : StageKind.values()) {
            if (kind.is(SCHEDULED) && !kind.is(PROCESSOR)) {
                probes.put(kind, rig.subscribe(kind.apply(items, scheduler)));
            }
        }
        return probes;
    }

    private Map<StageKind, Probe<?>> queueOnExecutor(ExecutorService executor, Flux<Integer> items) {
        Map<StageKind, Probe<?>> probes = new EnumMap<>(StageKind.class);
        for (StageKind kind : StageKind.values()) {
            if (kind.is(SCHEDULED) && kind.is(PROCESSOR)) {
                Probe<Object> probe = rig.probe(Long.MAX_VALUE);
                RingProcessor<Integer, ?> processor = kind.processor(executor).onDiscard(probe.discards::add);
                processor.subscribe(probe);
                items.subscribe(processor);
                probes.put(kind, probe);
            }
        }
        return probes;
    }

    private static Flux<Integer> threeAndSilence() {
        return Flux.range(0, 3).concatWith(Flux.never());
    }

    /** A shared sink keeps its items for other subscribers. */
    private static void assertAllRejected(Map<StageKind, Probe<?>> probes) {
        assertThat(probes).isNotEmpty().allSatisfy((kind, probe) -> {
            assertThat(probe.awaitError()).isInstanceOf(RejectedExecutionException.class);
            assertThat(probe.items.all()).isEmpty();
            assertThat(probe.discards.all()).containsExactlyInAnyOrderElementsOf(upTo(kind.is(SHARED) ? 0 : 3));
        });
    }

    @Test
    void aDisposedSchedulerEndsItsStreams() {
        List<Scheduler> schedulers =
                List.of(rig.single(), rig.elastic(1), Schedulers.fromExecutorService(rig.pool(1)), rig.parallel(2));
        schedulers.forEach(scheduler -> upTo(2).forEach(task -> scheduler.schedule(busy::pass)));
        busy.awaitArrivals(5);
        var streams = schedulers.stream()
                .map(scheduler -> queueOnScheduler(scheduler, threeAndSilence()))
                .toList();
        Set<Thread> before = threadsThatKeepTheJvmAlive();

        schedulers.forEach(Scheduler::dispose);

        streams.forEach(DeadSchedulerTest::assertAllRejected);
        assertThat(threadsThatKeepTheJvmAlive()).isSubsetOf(before);
    }

    private static Set<Thread> threadsThatKeepTheJvmAlive() {
        return Thread.getAllStackTraces().keySet().stream()
                .filter(thread -> !thread.isDaemon())
                .collect(Collectors.toSet());
    }

    @Test
    void aPoolThatIsShutDownBehindItsSchedulerEndsItsStreams() {
        ExecutorService pool = rig.pool(1);
        occupy(pool);
        var streams = Stream.of(Schedulers.fromExecutorService(pool), Schedulers.fromExecutor(pool))
                .map(scheduler -> queueOnScheduler(scheduler, threeAndSilence()))
                .toList();

        pool.shutdownNow();

        streams.forEach(DeadSchedulerTest::assertAllRejected);
    }

    @Test
    void anExecutorThatIsShutDownAtOnceEndsItsStreams() {
        ExecutorService pool = rig.pool(1);
        occupy(pool);
        Map<StageKind, Probe<?>> probes = queueOnExecutor(pool, threeAndSilence());

        pool.shutdownNow();

        assertAllRejected(probes);
    }

    @Test
    void aSharedSinkLosesOnlyTheSubscriberWhoseSchedulerDied() {
        RingSink<Integer> sink = StageKind.SHARED_SINK.sink();
        Scheduler scheduler = rig.single();
        occupy(scheduler::schedule);
        Probe<Integer> doomed = rig.subscribe(RingFlux.from(sink, scheduler));
        upTo(3).forEach(sink::offer);

        scheduler.dispose();

        assertThat(doomed.awaitError()).isInstanceOf(RejectedExecutionException.class);
        Probe<Integer> survivor = rig.subscribe(RingFlux.from(sink));
        sink.complete();
        assertThat(survivor.awaitCompletion()).isEqualTo(upTo(3));
    }

    private Probe<Integer> waitAtAGap(Scheduler timer) {
        return rig.subscribe(Flux.just(1)
                .concatWith(Flux.never())
                .transform(RingFlux.resequence(Integer::longValue, PATIENT, timer)));
    }

    @Test
    void aDroppedAlarmEndsResequence() {
        Scheduler timer = rig.single();
        Probe<Integer> probe = waitAtAGap(timer);

        timer.dispose();

        assertThat(probe.awaitError()).isInstanceOf(RejectedExecutionException.class);
        assertThat(probe.discards.all()).containsExactly(1);
    }

    @Test
    void aListDoesNotLingerForEverWhenTheTimerThatStandsInIsDisposed() {
        Scheduler timer = rig.single();
        Schedulers.Snapshot before = Schedulers.setFactoryWithSnapshot(new Schedulers.Factory() {
            @Override
            public Scheduler newParallel(int parallelism, ThreadFactory threads) {
                return timer;
            }
        });
        try {
            Bursts<Integer> patient = Bursts.<Integer>upTo(8).withLinger(Duration.ofHours(1));
            Probe<List<Integer>> probe = rig.subscribe(threeAndSilence()
                    .transform(RingFlux.burstsOn(Schedulers.immediate(), Watermarks.of(8, 16), patient)));

            timer.dispose();

            assertThat(probe.awaitError()).isInstanceOf(RejectedExecutionException.class);
            assertThat(probe.discards.all()).containsExactly(0, 1, 2);
        } finally {
            Schedulers.resetFrom(before);
        }
    }

    @Test
    void aDroppedAlarmEndsTheResequenceProcessor() {
        assertThat(dropAnAlarm()).isInstanceOf(RejectedExecutionException.class);
    }

    /** Only a round of the watchdog ends the stream, so this also waits for one. */
    private Throwable dropAnAlarm() {
        ScheduledExecutorService timer = Executors.newSingleThreadScheduledExecutor();
        RingProcessor<Integer, Integer> processor = RingProcessors.resequence(Integer::longValue, PATIENT, timer);
        Probe<Integer> probe = rig.subscribe(processor);
        Flux.just(1).concatWith(Flux.never()).subscribe(processor);
        timer.shutdownNow();
        return probe.awaitError();
    }

    @Test
    void aTaskQueuedAtAGracefulShutdownIsNotTakenForDropped() {
        ExecutorService pool = rig.pool(1);
        Scheduler scheduler = rig.single();
        occupy(pool);
        scheduler.schedule(busy::pass);
        busy.awaitArrivals(2);
        Map<StageKind, Probe<?>> probes = queueOnExecutor(pool, Flux.just(0));
        probes.putAll(queueOnScheduler(scheduler, Flux.just(0)));

        pool.shutdown();
        scheduler.disposeGracefully().subscribe();
        upTo(2).forEach(round -> dropAnAlarm());

        assertThat(probes)
                .allSatisfy((kind, probe) -> assertThat(probe.hasEnded()).isFalse());
        busy.open();
        assertThat(probes).allSatisfy((kind, probe) -> {
            probe.awaitEnd();
            assertThat(probe.items.all()).hasSize(1);
        });
    }
}
