package io.ringflow.reactor;

import io.ringflow.stream.internal.scheduling.Lifetime;
import org.jspecify.annotations.Nullable;
import reactor.core.Scannable;
import reactor.core.scheduler.Scheduler;
import reactor.util.context.Context;

/** One subscription's use of a Scheduler. */
abstract class Scheduling implements Lifetime {
    /** About a second. */
    private static final int GRACE_ROUNDS = 10;

    final Scheduler scheduler;

    /** Null unless tasks need their ThreadLocals set. */
    private final @Nullable Context context;

    /** For how many of the watchdog's rounds in a row the scheduler has looked dead. Owned by the watchdog. */
    private int deadRounds;

    Scheduling(Scheduler scheduler, Context context) {
        this.scheduler = scheduler;
        this.context = Propagation.mayBeOn() ? context : null;
    }

    /** Reactor's schedulers give a task the ThreadLocals of the thread that scheduled it, and others give it none. */
    final Runnable inContext(Runnable task) {
        return context == null ? task : () -> Propagation.runInContext(task, context);
    }

    @Override
    public final boolean isShutDown() {
        return scheduler.isDisposed();
    }

    @Override
    public final boolean canTerminate() {
        return true;
    }

    /**
     * One that was disposed gracefully still runs its tasks, so they get a little time. Asking when it is done, through
     * {@code disposeGracefully}, would start a thread of Reactor's that keeps the JVM from exiting.
     */
    @Override
    public final boolean isTerminated() {
        deadRounds = scheduler.isDisposed() || wrapsDeadExecutor() ? deadRounds + 1 : 0;
        return deadRounds >= GRACE_ROUNDS;
    }

    /**
     * Reactor does not show that the executor behind a Scheduler was shut down, and a trial task might be refused by one
     * that is only full. But for the JDK's pools it shows their count of tasks, or else their description.
     */
    private boolean wrapsDeadExecutor() {
        String name = String.valueOf(scheduler);
        if (name.startsWith("fromExecutorService(")) {
            return Integer.valueOf(0).equals(Scannable.from(scheduler).scanUnsafe(Scannable.Attr.BUFFERED));
        }
        return name.startsWith("fromExecutor(") && name.contains("[Terminated,");
    }
}
