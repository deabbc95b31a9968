package io.ringflow.reactor;

import static io.ringflow.reactor.Await.spinUntil;
import static io.ringflow.reactor.Items.failIf;
import static io.ringflow.reactor.Items.upTo;
import static io.ringflow.stream.OrderedOptions.concurrency;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.monitor.Metric;
import io.ringflow.reactor.Items.Failure;
import io.ringflow.stream.ErrorMode;
import io.ringflow.stream.OrderedOptions;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Flux;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/** {@code withInterrupts} interrupts the mappers whose results can never be used, and nothing else. */
class InterruptsTest {
    private static final OrderedOptions INTERRUPTING = concurrency(4).withInterrupts();

    @RegisterExtension
    final Rig rig = new Rig();

    private final List<Gate> gates = Stream.generate(rig::gate).limit(4).toList();
    private final Log<Integer> interrupted = new Log<>();
    private final StageMonitor monitor = StageMonitor.create();

    /** Returns once four mappers wait at their gates. Each throws if it is interrupted, and so does the failing one. */
    private Probe<Integer> blockFour(OrderedOptions options, int failing) {
        Function<Integer, Integer> mapper = item -> {
            gates.get(item).pass();
            if (Thread.currentThread().isInterrupted()) {
                throw new Failure("interrupted " + interrupted.note(item));
            }
            return failIf(item == failing, item);
        };
        Probe<Integer> probe = rig.subscribe(Flux.range(0, 4)
                .transform(RingFlux.monitored(monitor, RingFlux.mapOrdered(mapper, rig.parallel(4), options))));
        gates.forEach(gate -> gate.awaitArrivals(1));
        return probe;
    }

    private void awaitDiscarded(int count) {
        Await.until(count + " discards", () -> monitor.read(Metric.DISCARDED) >= count);
        rig.awaitParkedThreads();
        assertThat(monitor.read(Metric.DISCARDED)).isEqualTo(count);
    }

    @Test
    void cancelInterruptsEveryMapperAndWhatTheyThrowIsOnlyCounted() {
        Probe<Integer> probe = blockFour(INTERRUPTING, -1);

        probe.cancel();

        assertThat(interrupted.await(4)).containsExactlyInAnyOrder(0, 1, 2, 3);
        awaitDiscarded(4);
        assertThat(rig.droppedErrors.all()).isEmpty();
        assertThat(probe.hasEnded()).isFalse();
    }

    @Test
    void failingFastInterruptsAllTheOthers() {
        Probe<Integer> probe = blockFour(INTERRUPTING.withErrors(ErrorMode.FAIL_FAST), 1);

        gates.get(1).open();

        assertThat(probe.awaitError()).hasMessage("1");
        assertThat(interrupted.await(3)).containsExactlyInAnyOrder(0, 2, 3);
        awaitDiscarded(3);
    }

    @Test
    void failingInOrderInterruptsOnlyTheLaterMappersAndAtOnce() {
        Probe<Integer> probe = blockFour(INTERRUPTING.withErrors(ErrorMode.IN_ORDER), 1);

        gates.get(1).open();

        assertThat(interrupted.await(2)).containsExactlyInAnyOrder(2, 3);
        assertThat(probe.hasEnded()).isFalse();
        gates.get(0).open();
        assertThat(probe.awaitError()).hasMessage("1");
        assertThat(probe.items.all()).containsExactly(0);
        awaitDiscarded(2);
    }

    @Test
    void byDefaultCancelInterruptsNothing() {
        Probe<Integer> probe = blockFour(concurrency(4), -1);

        probe.cancel();
        gates.forEach(Gate::open);

        assertThat(probe.discards.await(4)).containsExactlyInAnyOrder(0, 1, 2, 3);
        assertThat(interrupted.all()).isEmpty();
    }

    @Test
    void byDefaultAnErrorInterruptsNothing() {
        Probe<Integer> probe = blockFour(concurrency(4).withErrors(ErrorMode.FAIL_FAST), 1);
        gates.get(1).open();
        assertThat(probe.awaitError()).hasMessage("1");

        gates.forEach(Gate::open);

        assertThat(probe.discards.await(3)).containsExactlyInAnyOrder(0, 2, 3);
        assertThat(interrupted.all()).isEmpty();
    }

    private Probe<Integer> mapOne(Executor executor, UnaryOperator<Integer> mapper) {
        return rig.subscribe(
                Flux.just(0).transform(RingFlux.mapOrdered(mapper, Schedulers.fromExecutor(executor), INTERRUPTING)));
    }

    /** The mappers run on the test's thread, because a pool would clear a stray interrupt between its tasks. */
    @Test
    void noInterruptOutlivesAMapperThatRacesWithCancel() {
        ExecutorService canceller = rig.pool(1);
        ManualExecutor executor = new ManualExecutor();
        Random random = new Random(1);
        for (int round = 0; round < 500; round++) {
            AtomicBoolean mapping = new AtomicBoolean();
            AtomicBoolean cancelling = new AtomicBoolean();
            int spins = random.nextInt(1 << random.nextInt(10));
            Probe<Integer> probe = mapOne(executor, item -> {
                mapping.set(true);
                spinUntil(cancelling::get);
                IntStream.range(0, spins).forEach(spin -> Thread.onSpinWait());
                return item;
            });
            Future<?> cancel = canceller.submit(() -> {
                spinUntil(mapping::get);
                cancelling.set(true);
                probe.cancel();
            });

            executor.runAll();
            spinUntil(cancel::isDone);

            assertThat(Thread.interrupted())
                    .as("an interrupt after round %d", round)
                    .isFalse();
            assertThat(probe.itemsAndDiscards()).containsExactly(0);
        }
    }

    @Test
    void anInterruptThatIsOnItsWayWhenTheMapperReturnsIsCleared() {
        Gate gate = rig.gate();
        ManualExecutor executor = new ManualExecutor();
        AtomicBoolean returning = new AtomicBoolean();
        AtomicBoolean cancelled = new AtomicBoolean();
        Log<Boolean> leftInterrupted = new Log<>();
        Probe<Integer> probe = mapOne(executor, item -> {
            gate.pass();
            returning.set(true);
            return item;
        });
        Thread slowToInterrupt = new Thread() {
            @Override
            public void run() {
                executor.runAll();
                spinUntil(cancelled::get);
                leftInterrupted.add(isInterrupted());
            }

            @Override
            public void interrupt() {
                gate.open();
                Await.until("the mapper to return", returning::get);
                upTo(20).forEach(Items::dawdle);
                super.interrupt();
            }
        };
        slowToInterrupt.start();
        gate.awaitArrivals(1);

        probe.cancel();
        cancelled.set(true);

        assertThat(leftInterrupted.await(1)).containsExactly(false);
        assertThat(probe.discards.all()).containsExactly(0);
    }

    private static boolean isInterrupted() {
        return Thread.currentThread().isInterrupted();
    }

    private static <T> T interruptIf(boolean interrupts, T item) {
        if (interrupts) {
            Thread.currentThread().interrupt();
        }
        return item;
    }

    private static List<Function<Flux<Integer>, Flux<Integer>>> maps(
            Function<Integer, Integer> mapper, Scheduler scheduler, OrderedOptions options) {
        return List.of(
                RingFlux.mapOrdered(mapper, scheduler),
                RingFlux.mapOrdered(mapper, scheduler, options),
                RingFlux.mapOrderedByKey(item -> item % 7, mapper, scheduler, options),
                RingFlux.mapByKey(item -> item % 7, mapper, scheduler, options));
    }

    /** Notes an item whose call finds the flag set, and leaves it set after every 500th. */
    private Integer leaveFlag(Integer item) {
        if (isInterrupted()) {
            interrupted.add(item);
        }
        return interruptIf(item % 500 == 0, item);
    }

    @ParameterizedTest
    @EnumSource
    void aFlagThatAMapperLeavesReachesNoOtherCall(Rival rival) {
        Flux<Integer> flux = Flux.range(0, 10_000).transform(rival.mapOrdered(this::leaveFlag, rig.elastic(4), 4));

        assertThat(rig.subscribe(flux).awaitCompletion()).hasSize(10_000);
        assertThat(interrupted.all()).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void norTheSubscriberInAnyMap(boolean inline) {
        for (var map : maps(this::leaveFlag, inline ? Schedulers.immediate() : rig.elastic(4), concurrency(4))) {
            Probe<Integer> probe =
                    rig.subscribe(Flux.range(0, 5000).transform(map).filter(item -> isInterrupted()));

            assertThat(probe.awaitCompletion()).isEmpty();
            assertThat(interrupted.all()).isEmpty();
        }
    }

    @ParameterizedTest
    @EnumSource
    void norTheSubscriberWithTheMappersError(ErrorMode mode) {
        for (var map : maps(
                item -> failIf(true, leaveFlag(item)),
                rig.single(),
                concurrency(4).withErrors(mode))) {
            Flux<Boolean> flag =
                    Flux.just(0).transform(map).map(item -> true).onErrorResume(error -> Flux.just(isInterrupted()));

            assertThat(rig.subscribe(flag).awaitCompletion()).containsExactly(false);
        }
    }

    @Test
    void aFlagThatTheSubscriberOrTheSourceLeavesReachesNoMapper() {
        ManualExecutor executor = new ManualExecutor();
        for (var map : maps(this::leaveFlag, Schedulers.fromExecutor(executor), concurrency(4))) {
            Probe<Integer> probe = rig.subscribe(Flux.range(1, 400)
                    .map(item -> interruptIf(item % 50 == 0, item))
                    .transform(map)
                    .map(item -> interruptIf(item % 30 == 0, item)));

            executor.runAll();

            assertThat(probe.awaitCompletion()).hasSize(400);
            assertThat(interrupted.all()).isEmpty();
        }
    }

    @Test
    void aCallerWhoLendsItsThreadKeepsItsOwnFlag() {
        for (var map : maps(this::leaveFlag, Schedulers.immediate(), INTERRUPTING)) {
            Thread.currentThread().interrupt();

            Probe<Integer> probe = rig.subscribe(Flux.range(0, 10).transform(map));

            assertThat(Thread.interrupted()).isTrue();
            assertThat(probe.awaitCompletion()).hasSize(10);
        }
    }

    /** Cheap items come first, so that the lane is not reading its clock after each. */
    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aPoolsShutdownIsNotTakenForAFlagThatWasLeft(boolean duringCall) {
        ExecutorService pool = rig.pool(1);
        Gate never = rig.gate();
        UnaryOperator<Integer> shutDown = item -> {
            if (item == 50_001) {
                pool.shutdownNow();
            }
            return item;
        };
        UnaryOperator<Integer> call = item -> never.passIf(pool.isShutdown(), item);
        Probe<Integer> probe = rig.subscribe(Flux.range(0, 100_000)
                .transform(RingFlux.mapOrdered(
                        duringCall ? call.andThen(shutDown) : call, Schedulers.fromExecutorService(pool), 1))
                .map(item -> duringCall ? item : shutDown.apply(item))
                .ignoreElements());

        assertThat(probe.awaitError()).isInstanceOf(RejectedExecutionException.class);
    }
}
