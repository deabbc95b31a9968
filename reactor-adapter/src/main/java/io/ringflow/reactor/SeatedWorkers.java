package io.ringflow.reactor;

import io.ringflow.stream.internal.scheduling.Workers;
import java.util.concurrent.atomic.AtomicLongArray;
import reactor.core.scheduler.Scheduler;
import reactor.util.context.Context;

/** A parallel scheduler as one subscription's workers, each on a {@linkplain Seats seat} that no other of them has. */
final class SeatedWorkers extends Scheduling implements Workers {
    private final Seats seats;

    /** A bit for each seat that this subscription is using. */
    private final AtomicLongArray taken;

    SeatedWorkers(Scheduler scheduler, Context context, Seats seats) {
        super(scheduler, context);
        this.seats = seats;
        taken = new AtomicLongArray((seats.count() + Long.SIZE - 1) / Long.SIZE);
    }

    @Override
    public int threads() {
        return seats.count();
    }

    @Override
    public boolean isPool() {
        return true;
    }

    @Override
    public Worker reserve() {
        return borrow();
    }

    /** No more workers are open than there are seats, so one is free. The caller's own thread comes last. */
    @Override
    public Worker borrow() {
        int count = seats.count();
        int first = seats.nextTurn();
        for (int tried = 0; ; tried++) {
            int index = (first + tried) % count;
            if ((tried >= count || seats.threadOf(index) != Thread.currentThread()) && tryTake(index)) {
                return new Lease(index);
            }
        }
    }

    private boolean tryTake(int index) {
        long bit = 1L << index;
        long word = taken.get(index / Long.SIZE);
        return (word & bit) == 0 && taken.compareAndSet(index / Long.SIZE, word, word | bit);
    }

    private final class Lease implements Worker {
        private final int index;

        Lease(int index) {
            this.index = index;
        }

        @Override
        public void execute(Runnable task) {
            seats.execute(index, scheduler, inContext(task));
        }

        @Override
        public void executeNext(Runnable task) {
            execute(task);
        }

        @Override
        public boolean mayNeedThisThread() {
            Thread thread = seats.threadOf(index);
            return thread == null || thread == Thread.currentThread();
        }

        @Override
        public void close() {
            taken.getAndAdd(index / Long.SIZE, -(1L << index));
        }
    }
}
