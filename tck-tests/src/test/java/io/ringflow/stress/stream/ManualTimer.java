package io.ringflow.stress.stream;

import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/** With no thread, nothing but an actor runs a task or rings an alarm. */
final class ManualTimer extends ScheduledThreadPoolExecutor {
    private final Tasks tasks;
    private final Tasks alarms;

    ManualTimer(Tasks tasks, Tasks alarms) {
        super(0, task -> null);
        this.tasks = tasks;
        this.alarms = alarms;
    }

    @Override
    public void execute(Runnable task) {
        tasks.execute(task);
    }

    @Override
    public ScheduledFuture<?> schedule(Runnable task, long delay, TimeUnit unit) {
        (delay == 0 ? tasks : alarms).execute(task);
        return super.schedule(task, delay, unit);
    }
}
