package io.ringflow.stress.stream;

import io.ringflow.internal.spi.TaskScheduler;
import java.util.concurrent.atomic.AtomicInteger;

/** Workers without threads, which count how many are open. A worker that is closed twice takes the count below zero. */
final class CountedWorkers implements TaskScheduler, TaskScheduler.Worker {
    private final Tasks tasks;
    private final AtomicInteger open = new AtomicInteger();

    CountedWorkers(Tasks tasks) {
        this.tasks = tasks;
    }

    @Override
    public Worker reserve() {
        return borrow();
    }

    @Override
    public Worker borrow() {
        open.incrementAndGet();
        return this;
    }

    @Override
    public void execute(Runnable task) {
        tasks.execute(task);
    }

    @Override
    public void executeNext(Runnable task, long pauseNanos) {
        execute(task);
    }

    @Override
    public void close() {
        open.decrementAndGet();
    }

    @Override
    public int threads() {
        return Integer.MAX_VALUE;
    }

    @Override
    public Runnable schedule(Runnable task, long delayNanos) {
        throw new UnsupportedOperationException("It has no timer");
    }

    @Override
    public long nanoTime() {
        return 0;
    }

    @Override
    public TaskScheduler timer() {
        return this;
    }

    @Override
    public boolean isPool() {
        return false;
    }

    @Override
    public boolean isShutDown() {
        return false;
    }

    @Override
    public boolean canTerminate() {
        return false;
    }

    @Override
    public boolean isTerminated() {
        return false;
    }

    String story() {
        return open + " open";
    }
}
