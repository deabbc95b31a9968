package io.ringflow.reactor;

import io.ringflow.internal.timing.FairYield;
import io.ringflow.stream.internal.scheduling.Workers;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import reactor.core.Scannable;
import reactor.core.scheduler.Scheduler;
import reactor.util.context.Context;

/** Any Scheduler as one subscription's workers. The scheduler chooses the threads. */
final class SchedulerWorkers extends Scheduling implements Workers {
    private SchedulerWorkers(Scheduler scheduler, Context context) {
        super(scheduler, context);
    }

    static Workers of(Scheduler scheduler, Context context) {
        Seats seats = Seats.of(scheduler);
        return seats != null ? new SeatedWorkers(scheduler, context, seats) : new SchedulerWorkers(scheduler, context);
    }

    @Override
    public boolean isPool() {
        return Scannable.from(scheduler).scanOrDefault(Scannable.Attr.CAPACITY, 0) > 0;
    }

    @Override
    public Worker reserve() {
        return new Lease(false);
    }

    @Override
    public Worker borrow() {
        return new Lease(true);
    }

    /**
     * A borrowed lease takes a new worker for each task, so each gets a free thread if there is one. It gives the old
     * one back first: an elastic pool then hands out that very thread again, unless a stranger is queued on it.
     */
    private final class Lease implements Worker {
        private final boolean moves;

        /** It passes from task to task through the scheduler. */
        private Scheduler.Worker worker = scheduler.createWorker();

        /** A trampolining worker that was refused once accepts further tasks, and never runs them. */
        private boolean refused;

        Lease(boolean moves) {
            this.moves = moves;
        }

        @Override
        public void execute(Runnable task) {
            if (refused) {
                renew();
            }
            try {
                worker.schedule(inContext(task));
            } catch (RejectedExecutionException rejection) {
                refused = true;
                throw rejection;
            }
        }

        private void renew() {
            worker.dispose();
            worker = scheduler.createWorker();
            refused = false;
        }

        @Override
        public void executeNext(Runnable task) {
            if (moves) {
                renew();
            }
            if (!FairYield.needsTimer() || !trySetTimer(task)) {
                execute(task);
            }
        }

        /** Reactor would submit a task with no delay as an ordinary one. */
        private boolean trySetTimer(Runnable task) {
            try {
                worker.schedule(inContext(task), 1, TimeUnit.NANOSECONDS);
                return true;
            } catch (RejectedExecutionException notTimeCapable) {
                return false;
            }
        }

        @Override
        public void close() {
            worker.dispose();
        }
    }
}
