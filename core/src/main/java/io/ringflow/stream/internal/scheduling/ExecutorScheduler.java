package io.ringflow.stream.internal.scheduling;

import io.ringflow.internal.spi.ForeignClasses;
import io.ringflow.internal.spi.TaskScheduler;
import java.util.concurrent.AbstractExecutorService;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** An executor as a scheduler. It finds a thread for each task by itself, so one worker stands for all. */
public final class ExecutorScheduler implements TaskScheduler, TaskScheduler.Worker {
    private final Executor executor;

    /** Null for a plain executor. It is asked about with each item, and a failing test for an interface is slow. */
    private final @Nullable ExecutorService service;

    /** A service that is shut down gracefully still runs its delayed tasks, so a timer ends only when it terminates. */
    private final boolean isTimer;

    /** Set once the service has thrown when asked. It only spares exceptions, so races on it are harmless. */
    private boolean refusesToSay;

    public ExecutorScheduler(Executor executor) {
        this(executor, false);
    }

    private ExecutorScheduler(Executor executor, boolean isTimer) {
        this.executor = executor;
        this.isTimer = isTimer;
        service = executor instanceof ExecutorService withLifetime ? withLifetime : null;
    }

    @Override
    public Worker reserve() {
        return this;
    }

    @Override
    public Worker borrow() {
        return this;
    }

    @Override
    public int threads() {
        return Integer.MAX_VALUE;
    }

    @Override
    public boolean isPool() {
        return executor instanceof ThreadPoolExecutor;
    }

    @Override
    public void execute(Runnable task) {
        executor.execute(task);
    }

    @Override
    public void executeNext(Runnable task, long pauseNanos) {
        if (executor instanceof ScheduledExecutorService && ForeignClasses.isEventLoop(Thread.currentThread())) {
            schedule(task, 0);
        } else {
            executor.execute(task);
        }
    }

    @Override
    public void close() {}

    @Override
    public Runnable schedule(Runnable task, long delayNanos) {
        if (!(executor instanceof ScheduledExecutorService timer)) {
            return SharedTimer.schedule(() -> executor.execute(task), delayNanos);
        }
        Future<?> future = timer.schedule(task, delayNanos, TimeUnit.NANOSECONDS);
        return () -> future.cancel(false);
    }

    @Override
    public long nanoTime() {
        return System.nanoTime();
    }

    @Override
    public TaskScheduler timer() {
        return new ExecutorScheduler(
                executor instanceof ScheduledExecutorService ? executor : ForkJoinPool.commonPool(), true);
    }

    @Override
    public boolean isShutDown() {
        return isTimer ? isTerminated() : ask(ExecutorService::isShutdown);
    }

    /** Only the JDK's services, and those built on its base class: a container's managed one throws when asked. */
    @Override
    public boolean canTerminate() {
        return service != null
                && service != ForkJoinPool.commonPool()
                && (service instanceof AbstractExecutorService
                        || service.getClass().getModule() == Executor.class.getModule());
    }

    @Override
    public boolean isTerminated() {
        return ask(ExecutorService::isTerminated);
    }

    private boolean ask(Predicate<ExecutorService> question) {
        try {
            return service != null && !refusesToSay && question.test(service);
        } catch (RuntimeException managed) {
            refusesToSay = true;
            return false;
        }
    }
}
