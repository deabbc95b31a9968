package io.ringflow.reactor;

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
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import reactor.core.publisher.Flux;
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

    /** Unlike a wait that parks, this neither clears an interrupt nor gives the other thread a head start. */
    @SuppressWarnings("ThreadPriorityCheck") // The other thread may need this core.
    private static void spinUntil(BooleanSupplier condition) {
        long start = System.nanoTime();
        while (!condition.getAsBoolean()) {
            if (System.nanoTime() - start > Await.PATIENCE.toNanos()) {
                throw new AssertionError("Gave up waiting for the other thread");
            }
            Thread.yield();
        }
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
}
