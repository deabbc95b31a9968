package io.ringflow.stream.internal.scheduling;

import io.ringflow.internal.timing.FairYield;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/** An executor as workers. It finds a thread for each task by itself, so one worker stands for all. */
final class ExecutorWorkers extends ExecutorLifetime implements Workers, Workers.Worker {
    private final Executor executor;

    ExecutorWorkers(Executor executor) {
        super(executor);
        this.executor = executor;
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
    public boolean isPool() {
        return executor instanceof ThreadPoolExecutor;
    }

    @Override
    public void execute(Runnable task) {
        executor.execute(task);
    }

    @Override
    public void executeNext(Runnable task) {
        if (executor instanceof ScheduledExecutorService timer && FairYield.needsTimer()) {
            Future<?> unused = timer.schedule(task, 0, TimeUnit.NANOSECONDS);
        } else {
            executor.execute(task);
        }
    }

    @Override
    public void close() {}
}
