package io.ringflow.reactor;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.function.IntConsumer;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Hooks;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/**
 * One test's threads, gates and subscribers. It fails the test if a subscriber saw a rule broken, or if something was
 * dropped that the test did not take from its logs; and it leaves no thread or hook behind.
 */
final class Rig implements BeforeEachCallback, AfterEachCallback {
    static final String THREAD_PREFIX = "rig-";

    final Log<Throwable> droppedErrors = new Log<>();
    final Log<Object> droppedItems = new Log<>();
    final Log<Throwable> uncaught = new Log<>();

    private final Log<Probe<?>> probes = new Log<>();
    private final Log<Gate> gates = new Log<>();
    private final Log<Scheduler> schedulers = new Log<>();
    private final Log<Thread> threads = new Log<>();
    private Thread.UncaughtExceptionHandler previousHandler;

    /** Subscribes with unbounded demand. */
    <T> Probe<T> subscribe(Publisher<T> publisher) {
        return subscribe(publisher, Long.MAX_VALUE);
    }

    <T> Probe<T> subscribe(Publisher<T> publisher, long demand) {
        Probe<T> probe = probe(demand);
        publisher.subscribe(probe);
        return probe;
    }

    <T> Probe<T> probe(long demand) {
        Probe<T> probe = new Probe<>(demand);
        probes.add(probe);
        return probe;
    }

    /** Takes the one error that nobody could receive, which Reactor drops and a plain processor leaves uncaught. */
    Throwable takeStrayError() {
        Await.until("a stray error", () -> droppedErrors.size() + uncaught.size() > 0);
        List<Throwable> errors = droppedErrors.takeAll();
        errors.addAll(uncaught.takeAll());
        assertThat(errors).hasSize(1);
        return errors.get(0);
    }

    Gate gate() {
        return gates.note(new Gate());
    }

    /** Returns a scheduler like {@link Schedulers#parallel}, whose workers are each tied to one thread. */
    Scheduler parallel(int threadCount) {
        return schedulers.note(Schedulers.newParallel(threadCount, this::newThread));
    }

    Scheduler single() {
        return schedulers.note(Schedulers.newSingle(this::newThread));
    }

    Scheduler elastic(int threadCount) {
        return elastic(threadCount, 1000);
    }

    Scheduler elastic(int threadCount, int queuedTasks) {
        return schedulers.note(Schedulers.newBoundedElastic(threadCount, queuedTasks, this::newThread, 60));
    }

    /** Returns a pool whose threads share one queue. */
    ExecutorService pool(int threadCount) {
        ExecutorService pool = Executors.newFixedThreadPool(threadCount, this::newThread);
        schedulers.add(Schedulers.fromExecutorService(pool));
        return pool;
    }

    Thread start(Runnable action) {
        Thread thread = newThread(action);
        thread.start();
        return thread;
    }

    /** Makes the call on a new thread, and returns once that has parked. */
    <T> Future<T> startAndAwaitParking(Callable<T> call) {
        FutureTask<T> task = new FutureTask<>(call);
        Await.parked(start(task));
        return task;
    }

    /** Returns once every thread of this rig is idle, or held at a gate. */
    void awaitParkedThreads() {
        threads.all().forEach(Await::parked);
    }

    /** Runs the action on several threads that start together, giving each its number, and waits for them. */
    void race(int threadCount, IntConsumer action) {
        Gate start = gate();
        List<Thread> racers = Items.upTo(threadCount).stream()
                .map(number -> start(() -> action.accept(start.passIf(true, number))))
                .toList();
        start.awaitArrivals(threadCount);
        start.open();
        Await.until("the racers to finish", () -> racers.stream().noneMatch(Thread::isAlive));
    }

    private Thread newThread(Runnable action) {
        Thread thread = new Thread(action, THREAD_PREFIX + threads.size());
        thread.setDaemon(true);
        return threads.note(thread);
    }

    @Override
    public void beforeEach(ExtensionContext context) {
        previousHandler = Thread.getDefaultUncaughtExceptionHandler();
        Thread.setDefaultUncaughtExceptionHandler((thread, error) -> uncaught.add(error));
        Schedulers.onHandleError((thread, error) -> uncaught.add(error));
        Hooks.onErrorDropped(droppedErrors::add);
        Hooks.onNextDropped(droppedItems::add);
    }

    @Override
    public void afterEach(ExtensionContext context) throws InterruptedException {
        try {
            probes.all().forEach(Probe::assertRulesKept);
            assertThat(droppedErrors.all()).as("dropped errors").isEmpty();
            assertThat(droppedItems.all()).as("dropped items").isEmpty();
            assertThat(uncaught.all()).as("uncaught exceptions").isEmpty();
        } finally {
            stopThreads();
            resetHooks();
        }
    }

    private void stopThreads() throws InterruptedException {
        probes.all().forEach(Probe::cancel);
        gates.all().forEach(Gate::open);
        schedulers.all().forEach(Scheduler::dispose);
        for (Thread thread : threads.all()) {
            thread.interrupt();
            thread.join(Await.PATIENCE.toMillis());
        }
    }

    private void resetHooks() {
        Thread.setDefaultUncaughtExceptionHandler(previousHandler);
        Schedulers.resetOnHandleError();
        Hooks.resetOnErrorDropped();
        Hooks.resetOnNextDropped();
        Hooks.resetOnEachOperator();
        Hooks.resetOnLastOperator();
        Hooks.resetOnOperatorError();
        Hooks.resetOnOperatorDebug();
        Hooks.disableContextLossTracking();
        Hooks.disableAutomaticContextPropagation();
    }
}
