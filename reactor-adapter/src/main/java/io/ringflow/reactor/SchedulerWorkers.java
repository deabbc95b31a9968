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

        Lease(boolean moves) {
            this.moves = moves;
        }

        @Override
        public void execute(Runnable task) {
            worker.schedule(inContext(task));
        }

        @Override
        public void executeNext(Runnable task) {
            if (moves) {
                worker.dispose();
                worker = scheduler.createWorker();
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
