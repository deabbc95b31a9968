package io.ringflow.reactor;

import java.lang.ref.WeakReference;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.RejectedExecutionException;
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
final class Seats {
    private static final String PARALLEL = "reactor.core.scheduler.ParallelScheduler";
    private static final String CACHED = "reactor.core.scheduler.Schedulers$CachedScheduler";
    private static final List<Seats> ALL = new CopyOnWriteArrayList<>();

    private final WeakReference<Scheduler> owner;
    private final Seat[] seats;

    /** Where the next search starts. It only spreads the work, so races on it are harmless. */
    private int turn;

    private Seats(Scheduler scheduler, int threads) {
        owner = new WeakReference<>(scheduler);
        seats = Stream.generate(() -> new Seat(scheduler.createWorker()))
                .limit(threads)
                .toArray(Seat[]::new);
    }

    /** Returns null unless the scheduler is Reactor's parallel one, with several threads. */
    static @Nullable Seats of(Scheduler given) {
        Object unwrapped = is(given, CACHED) && given instanceof Supplier<?> cached ? cached.get() : given;
        if (!(unwrapped instanceof Scheduler scheduler) || !is(scheduler, PARALLEL) || scheduler.isDisposed()) {
            return null;
        }
        for (Seats known : ALL) {
            if (known.owner.refersTo(scheduler)) {
                return known;
            }
        }
        int threads = Scannable.from(scheduler).scanOrDefault(Scannable.Attr.CAPACITY, 0);
        return threads > 1 ? add(new Seats(scheduler, threads)) : null;
    }

    private static boolean is(Scheduler scheduler, String className) {
        return scheduler.getClass().getName().equals(className);
    }

    /** Two threads may each add a set for one scheduler. Both work, and later subscriptions find the first. */
    private static Seats add(Seats created) {
        ALL.removeIf(Seats::isObsolete);
        ALL.add(created);
        return created;
    }

    private boolean isObsolete() {
        Scheduler scheduler = owner.get();
        return scheduler == null || scheduler.isDisposed();
    }

    int count() {
        return seats.length;
    }

    int nextTurn() {
        int next = turn + 1;
        turn = next = next < seats.length ? next : 0;
        return next;
    }

    /** Returns null until a task has run there. */
    @Nullable
    Thread threadOf(int index) {
        return seats[index].thread;
    }

    void execute(int index, Scheduler scheduler, Runnable task) {
        Seat seat = seats[index];
        try {
            seat.worker.schedule(seat.thread != null ? task : identifying(seat, scheduler, task));
        } catch (RejectedExecutionException rejection) {
            if (scheduler.isDisposed()) {
                throw rejection;
            }
            // It was disposed and started again, with new threads.
            seat.reopen(scheduler).schedule(task);
        }
    }

    /** The scheduler's count races, so the round may have had one thread twice. Such a seat tries another. */
    private Runnable identifying(Seat seat, Scheduler scheduler, Runnable task) {
        Scheduler.Worker worker = seat.worker;
        return () -> {
            Thread thread = Thread.currentThread();
            if (seat.worker == worker) {
                if (Stream.of(seats).anyMatch(other -> other != seat && other.thread == thread)) {
                    seat.reopen(scheduler);
                } else {
                    seat.thread = thread;
                }
            }
            task.run();
        };
    }

    /** Its worker is never disposed, which would cancel the tasks of other subscriptions. */
    private static final class Seat {
        private volatile Scheduler.Worker worker;
        private volatile @Nullable Thread thread;

        Seat(Scheduler.Worker worker) {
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
