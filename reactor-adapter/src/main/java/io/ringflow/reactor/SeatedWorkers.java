package io.ringflow.reactor;

import io.ringflow.stream.internal.scheduling.Workers;
import java.util.concurrent.atomic.AtomicLongArray;
import reactor.core.scheduler.Scheduler;
import reactor.util.context.Context;

/** A parallel scheduler as one subscription's workers, each on a {@linkplain Seats seat} that no other of them has. */
final class SeatedWorkers extends Scheduling implements Workers {
    private static final int NONE = -1;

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

    /** The seat is chosen with the first task, since the source brings that, and so shows which thread it is using. */
    @Override
    public Worker reserve() {
        return new Lease(NONE);
    }

    @Override
    public Worker borrow() {
        return new Lease(takeSeat());
    }

    /** No more workers are open than there are seats, so one is free. The caller's own thread comes last. */
    private int takeSeat() {
        int count = seats.count();
        int first = seats.nextTurn();
        for (int tried = 0; ; tried++) {
            int index = (first + tried) % count;
            if ((tried >= count || seats.threadOf(index) != Thread.currentThread()) && tryTake(index)) {
                return index;
            }
        }
    }

    private boolean tryTake(int index) {
        long bit = 1L << index;
        long word = taken.get(index / Long.SIZE);
        return (word & bit) == 0 && taken.compareAndSet(index / Long.SIZE, word, word | bit);
    }

    private final class Lease implements Worker {
        /** Set once, by whoever has the right to give it a task. That right passes on through the crew. */
        private int index;

        Lease(int index) {
            this.index = index;
        }

        @Override
        public void execute(Runnable task) {
            seats.execute(seat(), scheduler, inContext(task));
        }

        @Override
        public void executeNext(Runnable task) {
            execute(task);
        }

        @Override
        public boolean mayNeedThisThread() {
            Thread thread = seats.threadOf(seat());
            return thread == null || thread == Thread.currentThread();
        }

        @Override
        public void close() {
            if (index != NONE) {
                taken.getAndAdd(index / Long.SIZE, -(1L << index));
            }
        }

        private int seat() {
            if (index == NONE) {
                index = takeSeat();
            }
            return index;
        }
    }
}
