package io.ringflow.reactor;

import io.ringflow.stream.internal.flow.StageContext;
import io.ringflow.stream.internal.scheduling.Alarms;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import reactor.core.Exceptions;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;
import reactor.util.context.Context;

/** A Scheduler as one subscription's alarms. */
final class SchedulerAlarms extends Scheduling implements Alarms {
    private SchedulerAlarms(Scheduler scheduler, Context context) {
        super(scheduler, context);
    }

    /** Returns alarms on the stage's scheduler. */
    static Alarms of(StageContext host) {
        return new SchedulerAlarms(ReactorStageContext.schedulerOf(host), ReactorStageContext.contextOf(host));
    }

    /** Returns alarms for a stage that emits on its scheduler, which need not be able to keep time. */
    static Alarms beside(StageContext host) {
        Scheduler scheduler = ReactorStageContext.schedulerOf(host);
        Context context = ReactorStageContext.contextOf(host);
        // An elastic pool would hold a thread for the wait, and when full would queue the alarm behind a stranger's
        // task.
        if (String.valueOf(scheduler).contains("boundedElastic(")) {
            return new SchedulerAlarms(Schedulers.parallel(), context);
        }
        return new WithFallback(new SchedulerAlarms(scheduler, context), context);
    }

    @Override
    public long nanoTime() {
        return scheduler.now(TimeUnit.NANOSECONDS);
    }

    @Override
    public Runnable schedule(Runnable task, long delayNanos) {
        return scheduler.schedule(inContext(task), delayNanos, TimeUnit.NANOSECONDS)::dispose;
    }

    /** Moves to {@link Schedulers#parallel} if the scheduler has no timer, and then it is that one's end that counts. */
    private static final class WithFallback implements Alarms {
        private final Alarms own;
        private final Context context;

        /** Written by the thread that sets the alarm, and read by the watchdog too. */
        private volatile Alarms timer;

        WithFallback(Alarms own, Context context) {
            this.own = own;
            this.context = context;
            timer = own;
        }

        @Override
        public long nanoTime() {
            return own.nanoTime();
        }

        @Override
        public Runnable schedule(Runnable task, long delayNanos) {
            try {
                return timer.schedule(task, delayNanos);
            } catch (RejectedExecutionException rejection) {
                if (rejection != Exceptions.failWithRejectedNotTimeCapable()) {
                    throw rejection;
                }
                timer = new SchedulerAlarms(Schedulers.parallel(), context);
                return timer.schedule(task, delayNanos);
            }
        }

        @Override
        public boolean isShutDown() {
            return timer.isShutDown();
        }

        @Override
        public boolean canTerminate() {
            return true;
        }

        @Override
        public boolean isTerminated() {
            return timer.isTerminated();
        }
    }
}
