package io.ringflow.reactor;

import io.ringflow.internal.spi.ForeignClasses;
import java.lang.ref.WeakReference;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import reactor.core.Scannable;
import reactor.core.scheduler.Scheduler;

/**
 * One Worker for each thread of a parallel scheduler, shared by all subscriptions.
 *
 * <p>That scheduler deals its threads out in turn, busy or not, so a worker that is opened on demand may land behind a
 * slow item while another thread idles. Its workers reserve nothing, so we keep a full round of them, and choose.
 */
final class ThreadPinnedWorkers {
    private static final List<ThreadPinnedWorkers> ALL = new CopyOnWriteArrayList<>();

    private final WeakReference<Scheduler> owner;
    private final Pin[] pins;

    /** Where the next search starts. It only spreads the work, so races on it are harmless. */
    private int turn;

    private ThreadPinnedWorkers(Scheduler scheduler, int threads) {
        owner = new WeakReference<>(scheduler);
        pins = Stream.generate(() -> new Pin(scheduler.createWorker()))
                .limit(threads)
                .toArray(Pin[]::new);
    }

    /** Returns a subscription's share, or null unless the scheduler is Reactor's parallel one, with several threads. */
    static @Nullable Share share(Scheduler scheduler) {
        ThreadPinnedWorkers workers = of(scheduler);
        return workers == null ? null : workers.new Share(scheduler);
    }

    private static @Nullable ThreadPinnedWorkers of(Scheduler given) {
        Object unwrapped =
                ForeignClasses.isCachedScheduler(given) && given instanceof Supplier<?> cached ? cached.get() : given;
        if (!(unwrapped instanceof Scheduler scheduler)
                || !ForeignClasses.isParallelScheduler(scheduler)
                || scheduler.isDisposed()) {
            return null;
        }
        for (ThreadPinnedWorkers known : ALL) {
            if (known.owner.refersTo(scheduler)) {
                return known;
            }
        }
        int threads = Scannable.from(scheduler).scanOrDefault(Scannable.Attr.CAPACITY, 0);
        return threads > 1 ? add(new ThreadPinnedWorkers(scheduler, threads)) : null;
    }

    /** Two threads may each add a set for one scheduler. Both work, and later subscriptions find the first. */
    private static ThreadPinnedWorkers add(ThreadPinnedWorkers created) {
        ALL.removeIf(ThreadPinnedWorkers::isObsolete);
        ALL.add(created);
        return created;
    }

    private boolean isObsolete() {
        Scheduler scheduler = owner.get();
        return scheduler == null || scheduler.isDisposed();
    }

    private int nextTurn() {
        int next = turn + 1;
        turn = next = next < pins.length ? next : 0;
        return next;
    }

    private void execute(int index, Scheduler scheduler, Runnable task, long delayNanos) {
        Pin pin = pins[index];
        try {
            pin.worker.schedule(
                    pin.thread != null ? task : identifying(pin, scheduler, task), delayNanos, TimeUnit.NANOSECONDS);
        } catch (RejectedExecutionException rejection) {
            if (scheduler.isDisposed()) {
                throw rejection;
            }
            // It was disposed and started again, with new threads.
            pin.reopen(scheduler).schedule(task);
        }
    }

    /** The scheduler's count races, so the round may have had one thread twice. Such a pin tries another. */
    private Runnable identifying(Pin pin, Scheduler scheduler, Runnable task) {
        Scheduler.Worker worker = pin.worker;
        return () -> {
            Thread thread = Thread.currentThread();
            if (pin.worker == worker) {
                if (Stream.of(pins).anyMatch(other -> other != pin && other.thread == thread)) {
                    pin.reopen(scheduler);
                } else {
                    pin.thread = thread;
                }
            }
            task.run();
        };
    }

    /** Which of the workers one subscription is using. Other subscriptions may be using the same ones. */
    final class Share {
        private final Scheduler scheduler;

        /** A bit for each worker. */
        private final AtomicLongArray taken = new AtomicLongArray((pins.length + Long.SIZE - 1) / Long.SIZE);

        private Share(Scheduler scheduler) {
            this.scheduler = scheduler;
        }

        int threads() {
            return pins.length;
        }

        /** Returns a worker's index. No more are open than there are threads, so one is free. The caller's comes last. */
        int take() {
            int first = nextTurn();
            for (int tried = 0; ; tried++) {
                int index = (first + tried) % pins.length;
                if ((tried >= pins.length || pins[index].thread != Thread.currentThread()) && tryTake(index)) {
                    return index;
                }
            }
        }

        private boolean tryTake(int index) {
            long bit = 1L << index;
            long word = taken.get(index / Long.SIZE);
            return (word & bit) == 0 && taken.compareAndSet(index / Long.SIZE, word, word | bit);
        }

        void giveBack(int index) {
            taken.getAndAdd(index / Long.SIZE, -(1L << index));
        }

        /** A worker's thread is unknown until a task has run there. */
        boolean mayBeThisThread(int index) {
            Thread thread = pins[index].thread;
            return thread == null || thread == Thread.currentThread();
        }

        void execute(int index, Runnable task, long delayNanos) {
            ThreadPinnedWorkers.this.execute(index, scheduler, task, delayNanos);
        }
    }

    /** A worker and its thread. The worker is never disposed, which would cancel the tasks of other subscriptions. */
    private static final class Pin {
        private volatile Scheduler.Worker worker;
        private volatile @Nullable Thread thread;

        Pin(Scheduler.Worker worker) {
            this.worker = worker;
        }

        Scheduler.Worker reopen(Scheduler scheduler) {
            Scheduler.Worker opened = scheduler.createWorker();
            worker = opened;
            thread = null;
            return opened;
        }
    }
}
