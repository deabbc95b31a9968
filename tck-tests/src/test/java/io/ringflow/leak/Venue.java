package io.ringflow.leak;

import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import reactor.core.Disposable;
import reactor.core.scheduler.Scheduler;

/** Where one stage runs: real threads, picked at random, with their tasks counted and perhaps rejected. */
final class Venue {
    private final Scene scene;
    private final int rejectAt;
    private final boolean rejectsOnce;
    private final AtomicBoolean rejected = new AtomicBoolean();
    private final int fullFrom;
    private final int fullEvery;

    /** Whether it is full only while it has another of the stage's tasks, which may be just about to end. */
    private final boolean fullOnlyWhenBusy;

    private final AtomicInteger offered = new AtomicInteger();
    private final AtomicInteger unfinished = new AtomicInteger();
    private String name = "no threads";

    /** Rejects once the input has reached the first position, and is full for every few tasks from the second. */
    Venue(Scene scene, int rejectAt, int fullFrom) {
        this.scene = scene;
        this.rejectAt = rejectAt;
        this.fullFrom = fullFrom;
        rejectsOnce = scene.random.nextBoolean();
        fullEvery = scene.random.nextInt(2, 6);
        fullOnlyWhenBusy = scene.random.nextBoolean();
    }

    private void admit() {
        if (scene.ledger.progress() >= rejectAt && !(rejected.getAndSet(true) && rejectsOnce)) {
            throw new RejectedExecutionException("Rejected on purpose");
        }
        if (isFull()) {
            scene.ledger.countRefusal();
            throw new RejectedExecutionException("Full on purpose");
        }
    }

    private boolean isFull() {
        return scene.ledger.progress() >= fullFrom
                && (unfinished.get() > 0 || !fullOnlyWhenBusy)
                && offered.incrementAndGet() % fullEvery == 0;
    }

    private Runnable admitted(Runnable task) {
        admit();
        unfinished.incrementAndGet();
        return () -> {
            task.run();
            unfinished.decrementAndGet();
        };
    }

    Executor executor() {
        Rig.Choice<Executor> choice = scene.rig.anyExecutor(scene.random);
        name = choice.name();
        Executor counting = scene.activity.counting(choice.value());
        return task -> counting.execute(admitted(() -> {
            task.run();
            scene.expectNoInterrupt("the end of a task");
        }));
    }

    Scheduler scheduler() {
        Rig.Choice<Scheduler> choice = scene.rig.anyScheduler(scene.random);
        name = choice.name();
        return new CountingScheduler(choice.value());
    }

    ScheduledExecutorService timer() {
        name = "timer";
        return withTimer(task -> {
            Future<?> unused = later(task, 0, TimeUnit.NANOSECONDS);
        });
    }

    /** Beside a plain executor, a stage would use the JDK's timer, whose alarms cannot be counted. */
    ScheduledExecutorService withTimer(Executor executor) {
        return new ScheduledThreadPoolExecutor(0) {
            @Override
            public void execute(Runnable task) {
                executor.execute(task);
            }

            @Override
            public ScheduledFuture<?> schedule(Runnable task, long delay, TimeUnit unit) {
                return later(task, delay, unit);
            }
        };
    }

    private ScheduledFuture<?> later(Runnable task, long delay, TimeUnit unit) {
        admit();
        Activity.Ticket ticket = scene.activity.new Ticket(task);
        ScheduledFuture<?> alarm = scene.rig.timer().schedule(ticket, delay, unit);
        // Rings just after the alarm, so it finds the ticket untaken only if the alarm was cancelled.
        Future<?> unused = scene.rig.timer().schedule(ticket::withdraw, delay, unit);
        return alarm;
    }

    @Override
    public String toString() {
        return name
                + (rejectAt == Plan.NEVER ? "" : ", rejecting " + (rejectsOnce ? "once" : "all") + " from " + rejectAt)
                + (fullFrom == Plan.NEVER
                        ? ""
                        : ", full from " + fullFrom + " for one task in " + fullEvery
                                + (fullOnlyWhenBusy ? " if busy" : ""));
    }

    private final class CountingScheduler implements Scheduler {
        private final Scheduler real;

        CountingScheduler(Scheduler real) {
            this.real = real;
        }

        @Override
        public Disposable schedule(Runnable task) {
            return schedule(task, 0, TimeUnit.NANOSECONDS);
        }

        /** Disposing interrupts, as with Reactor's own schedulers. */
        @Override
        public Disposable schedule(Runnable task, long delay, TimeUnit unit) {
            Future<?> alarm = later(task, delay, unit);
            return () -> alarm.cancel(true);
        }

        @Override
        public Worker createWorker() {
            scene.activity.countWorkers(1);
            return new CountingWorker(real.createWorker());
        }
    }

    private final class CountingWorker implements Scheduler.Worker {
        private final Scheduler.Worker real;
        private final Set<Activity.Ticket> waiting = ConcurrentHashMap.newKeySet();
        private final AtomicBoolean disposed = new AtomicBoolean();
        private volatile Thread disposer;

        CountingWorker(Scheduler.Worker real) {
            this.real = real;
        }

        @Override
        public Disposable schedule(Runnable task) {
            Activity.Ticket ticket = scene.activity.new Ticket(admitted(() -> runChecked(task)));
            waiting.add(ticket);
            try {
                // Reactor's own schedulers would hand the caller's ThreadLocals on, but others need not.
                return real.schedule(Tenant.asStranger(() -> {
                    waiting.remove(ticket);
                    ticket.run();
                }));
            } catch (RejectedExecutionException afterDisposal) {
                ticket.withdraw();
                throw afterDisposal;
            }
        }

        /** Reactor interrupts the task of a worker that another thread disposes. */
        private void runChecked(Runnable task) {
            task.run();
            if (Thread.currentThread().isInterrupted() && (disposer == null || disposer == Thread.currentThread())) {
                scene.expectNoInterrupt("the end of a task");
            }
        }

        @Override
        public void dispose() {
            disposer = Thread.currentThread();
            real.dispose();
            waiting.forEach(Activity.Ticket::withdraw);
            if (!disposed.getAndSet(true)) {
                scene.activity.countWorkers(-1);
            }
        }
    }
}
