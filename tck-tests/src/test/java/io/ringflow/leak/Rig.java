package io.ringflow.leak;

import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Predicate;
import reactor.core.publisher.Hooks;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/**
 * The threads that trials share, and the global hooks for strays. It runs one trial at a time. An injected error may
 * lose a race and be dropped, but any other stray is a fault.
 */
final class Rig implements AutoCloseable {
    private static final Duration WIND_DOWN = Duration.ofSeconds(10);

    private final ExecutorService helpers = Executors.newCachedThreadPool(daemons("helper"));
    private final ScheduledThreadPoolExecutor timer = new ScheduledThreadPoolExecutor(1, daemons("timer"));
    private final ExecutorService oneThread = Executors.newSingleThreadExecutor(daemons("one"));
    private final ExecutorService pool = Executors.newFixedThreadPool(3, daemons("pool"));
    private final ExecutorService forkJoin = new ForkJoinPool(2);

    private final List<Choice<Executor>> executors = List.of(
            new Choice<>("inline", Runnable::run),
            new Choice<>("one thread", oneThread),
            new Choice<>("fixed pool", pool),
            new Choice<>("ForkJoinPool", forkJoin));
    private final List<Choice<Scheduler>> schedulers = List.of(
            new Choice<>("immediate", Schedulers.immediate()),
            new Choice<>("single", Schedulers.newSingle(daemons("single"))),
            new Choice<>("parallel", Schedulers.newParallel(3, daemons("parallel"))),
            new Choice<>("boundedElastic", Schedulers.newBoundedElastic(3, Integer.MAX_VALUE, daemons("elastic"), 60)),
            new Choice<>("fromExecutor", Schedulers.fromExecutor(pool)));

    private final Thread.UncaughtExceptionHandler handlerBefore = Thread.getDefaultUncaughtExceptionHandler();
    private volatile Ledger current;
    private volatile Predicate<Throwable> mayBeDropped = error -> false;

    Rig() {
        Thread.setDefaultUncaughtExceptionHandler((thread, error) -> dropped(error));
        Hooks.onErrorDropped(this::dropped);
        Hooks.onNextDropped(item -> current.report(item + " went to onNextDropped"));
    }

    /** Unlike Reactor's own threads, these leave uncaught errors to the default handler. */
    private static ThreadFactory daemons(String name) {
        AtomicInteger count = new AtomicInteger();
        return task -> {
            Thread thread = new Thread(task, name + "-" + count.incrementAndGet());
            thread.setDaemon(true);
            return thread;
        };
    }

    private void dropped(Throwable error) {
        if (!(InjectedFailure.behind(error) instanceof InjectedFailure
                || error instanceof RejectedExecutionException
                || mayBeDropped.test(error))) {
            current.report("A stray error: " + Dumps.trace(error));
        }
    }

    void play(Scene scene, Runnable trial) {
        play(scene, error -> false, trial);
    }

    /** The trial must also be put together in here, since Reactor looks at its hooks at assembly. */
    void play(Scene scene, Predicate<Throwable> furtherStrays, Runnable trial) {
        current = scene.ledger;
        mayBeDropped = furtherStrays;
        Tenant.propagate(scene.propagates);
        try {
            trial.run();
        } finally {
            Tenant.propagate(false);
        }
    }

    /**
     * Lets go of the last trial's items, which can take up megabytes, and waits until they are collected. A trial is at
     * rest once its last task is counted out, but that task's thread refers to it until it gets a core and returns.
     */
    void forgetLastTrial() {
        WeakReference<Ledger> last = new WeakReference<>(current);
        current = new Ledger(new int[0]);
        mayBeDropped = error -> false;
        long start = System.nanoTime();
        while (!last.refersTo(null)) {
            if (System.nanoTime() - start > WIND_DOWN.toNanos()) {
                throw new AssertionError("Something keeps the last trial alive" + Dumps.threads());
            }
            System.gc();
        }
    }

    /** For sources, producers and subscribers. Each task gets a thread at once, and may block. */
    Executor helpers() {
        return helpers;
    }

    /** Has one thread, so alarms ring in order. */
    ScheduledExecutorService timer() {
        return timer;
    }

    Choice<Executor> anyExecutor(SplittableRandom random) {
        return executors.get(random.nextInt(executors.size()));
    }

    Choice<Scheduler> anyScheduler(SplittableRandom random) {
        return schedulers.get(random.nextInt(schedulers.size()));
    }

    @Override
    public void close() {
        schedulers.forEach(choice -> choice.value().dispose());
        List.of(helpers, timer, oneThread, pool, forkJoin).forEach(ExecutorService::shutdownNow);
        Hooks.resetOnNextDropped();
        Hooks.resetOnErrorDropped();
        Thread.setDefaultUncaughtExceptionHandler(handlerBefore);
    }

    record Choice<T>(String name, T value) {}
}
