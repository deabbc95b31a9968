package io.ringflow.reactor;

import io.ringflow.stream.internal.Alarms;
import io.ringflow.stream.internal.Workers;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import reactor.core.publisher.Hooks;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Scheduler;
import reactor.util.context.Context;

/** A Scheduler as one subscription's workers and alarms. */
record Scheduling(Scheduler scheduler, Context context) implements Workers, Alarms {
    /**
     * Workers that are created one after another get different threads. The rotation keeps subscriptions that each take
     * a whole round of threads from all favouring the same one.
     */
    @Override
    public List<Worker> open(int count) {
        List<Worker> workers = new ArrayList<>(count);
        try {
            while (workers.size() < count) {
                workers.add(adapt(scheduler.createWorker()));
            }
        } catch (RuntimeException refusal) {
            workers.forEach(Worker::close);
            throw refusal;
        }
        Collections.rotate(workers, ThreadLocalRandom.current().nextInt(count));
        return workers;
    }

    private Worker adapt(Scheduler.Worker worker) {
        return new Worker() {
            @Override
            public void execute(Runnable task) {
                worker.schedule(inContext(task));
            }

            @Override
            public boolean isShutDown() {
                return scheduler.isDisposed();
            }

            @Override
            public void close() {
                worker.dispose();
            }
        };
    }

    @Override
    public boolean isShutDown() {
        return scheduler.isDisposed();
    }

    @Override
    public long nanoTime() {
        return scheduler.now(TimeUnit.NANOSECONDS);
    }

    @Override
    public Runnable schedule(Runnable task, long delayNanos) {
        return scheduler.schedule(inContext(task), delayNanos, TimeUnit.NANOSECONDS)::dispose;
    }

    /**
     * Reactor's schedulers give a task the ThreadLocals of the thread that scheduled it, and others give it none. Under
     * automatic propagation {@code contextWrite} sets them from the Context instead, and restores them afterwards.
     */
    private Runnable inContext(Runnable task) {
        if (!Hooks.isAutomaticContextPropagationEnabled()) {
            return task;
        }
        return () -> Mono.fromRunnable(task).contextWrite(context).subscribe();
    }
}
