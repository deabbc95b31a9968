package io.ringflow.reactor;

import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import reactor.core.Disposable;
import reactor.core.scheduler.Scheduler;

/** Counts what is asked of a scheduler, and refuses when told to. */
final class WatchedScheduler implements Scheduler {
    private final Scheduler delegate;
    private final AtomicInteger tasks = new AtomicInteger();
    private final AtomicInteger openWorkers = new AtomicInteger();
    private final Log<Disposable> timers = new Log<>();
    private volatile int taskLimit = Integer.MAX_VALUE;
    private volatile int workerLimit = Integer.MAX_VALUE;

    WatchedScheduler(Scheduler delegate) {
        this.delegate = delegate;
    }

    void rejectTasksAfter(int further) {
        taskLimit = tasks.get() + further;
    }

    void refuseWorkersBeyond(int limit) {
        workerLimit = limit;
    }

    int tasks() {
        return tasks.get();
    }

    int openWorkers() {
        return openWorkers.get();
    }

    int timers() {
        return timers.size();
    }

    long pendingTimers() {
        return timers.all().stream().filter(timer -> !timer.isDisposed()).count();
    }

    void awaitNoWorkers() {
        Await.until(() -> openWorkers + " workers to be disposed", () -> openWorkers.get() == 0);
    }

    private Runnable admit(Runnable task) {
        if (tasks.getAndIncrement() >= taskLimit) {
            throw new RejectedExecutionException("No more tasks");
        }
        return task;
    }

    @Override
    public Disposable schedule(Runnable task) {
        return delegate.schedule(admit(task));
    }

    @Override
    public Disposable schedule(Runnable task, long delay, TimeUnit unit) {
        return timers.note(delegate.schedule(admit(task), delay, unit));
    }

    @Override
    public long now(TimeUnit unit) {
        return delegate.now(unit);
    }

    @Override
    public Worker createWorker() {
        if (openWorkers.get() >= workerLimit) {
            throw new RejectedExecutionException("No more workers");
        }
        Worker worker = delegate.createWorker();
        AtomicBoolean open = new AtomicBoolean(true);
        openWorkers.incrementAndGet();
        return new Worker() {
            @Override
            public Disposable schedule(Runnable task) {
                return worker.schedule(admit(task));
            }

            @Override
            public void dispose() {
                worker.dispose();
                if (open.getAndSet(false)) {
                    openWorkers.decrementAndGet();
                }
            }
        };
    }
}
