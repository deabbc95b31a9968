package io.ringflow.ipc.internal;

import java.util.concurrent.Executor;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/** The threads of this JVM's rings. Each ends a second after its last task, and inherits no ThreadLocals. */
final class Daemons {
    /** A thread for each task, so a task may block, and may run user code. */
    static final Executor BLOCKING = new ThreadPoolExecutor(
            0, Integer.MAX_VALUE, 1, TimeUnit.SECONDS, new SynchronousQueue<>(), named("ringflow-sentry"));

    /**
     * One thread for all rings, so it must never run user code. A cancelled task drops its reference to the ring but
     * stays queued until it is due: removing it would make a scheduler's thread wait for the queue's lock.
     */
    static final ScheduledExecutorService TIMER = newTimer();

    private Daemons() {}

    private static ScheduledExecutorService newTimer() {
        ScheduledThreadPoolExecutor timer = new ScheduledThreadPoolExecutor(1, named("ringflow-ring-timer"));
        timer.setKeepAliveTime(1, TimeUnit.SECONDS);
        timer.allowCoreThreadTimeOut(true);
        return timer;
    }

    private static ThreadFactory named(String name) {
        return task -> {
            Thread thread = new Thread(null, task, name, 0, false);
            thread.setDaemon(true);
            return thread;
        };
    }
}
