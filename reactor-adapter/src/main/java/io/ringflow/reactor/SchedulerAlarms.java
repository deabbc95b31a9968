package io.ringflow.reactor;

import io.ringflow.stream.internal.flow.Host;
import io.ringflow.stream.internal.scheduling.Alarms;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import reactor.core.Exceptions;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;
import reactor.util.context.Context;

/** A Scheduler as one subscription's alarms. */
class SchedulerAlarms extends Scheduling implements Alarms {
    SchedulerAlarms(Scheduler scheduler, Context context) {
        super(scheduler, context);
    }

    /** Returns alarms on the stage's scheduler. */
    static Alarms of(Host host) {
        return new SchedulerAlarms(ReactorHost.schedulerOf(host), ReactorHost.contextOf(host));
    }

    /** Returns alarms for a stage that emits on its scheduler, which need not be able to keep time. */
    static Alarms beside(Host host) {
        Scheduler scheduler = ReactorHost.schedulerOf(host);
        Context context = ReactorHost.contextOf(host);
        // An elastic pool would hold a thread for the wait, and when full would queue the alarm behind a stranger's
        // task.
        if (String.valueOf(scheduler).contains("boundedElastic(")) {
            return new SchedulerAlarms(Schedulers.parallel(), context);
        }
        return new SchedulerAlarms(scheduler, context) {
            @Override
            public Runnable schedule(Runnable task, long delayNanos) {
                try {
                    return super.schedule(task, delayNanos);
                } catch (RejectedExecutionException rejection) {
                    if (rejection != Exceptions.failWithRejectedNotTimeCapable()) {
                        throw rejection;
                    }
                    return new SchedulerAlarms(Schedulers.parallel(), context).schedule(task, delayNanos);
                }
            }
        };
    }

    @Override
    public long nanoTime() {
        return scheduler.now(TimeUnit.NANOSECONDS);
    }

    @Override
    public Runnable schedule(Runnable task, long delayNanos) {
        return scheduler.schedule(inContext(task), delayNanos, TimeUnit.NANOSECONDS)::dispose;
    }
}
