package io.ringflow.reactor;

import io.ringflow.stream.internal.scheduling.Alarms;
import java.util.concurrent.TimeUnit;
import reactor.core.scheduler.Scheduler;
import reactor.util.context.Context;

/** A Scheduler as one subscription's alarms. */
final class SchedulerAlarms extends Scheduling implements Alarms {
    SchedulerAlarms(Scheduler scheduler, Context context) {
        super(scheduler, context);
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
