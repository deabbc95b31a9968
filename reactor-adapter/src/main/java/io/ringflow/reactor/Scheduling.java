package io.ringflow.reactor;

import io.ringflow.stream.internal.scheduling.Lifetime;
import java.util.OptionalLong;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import reactor.core.scheduler.Scheduler;
import reactor.util.context.Context;

/** One subscription's use of a Scheduler. */
abstract class Scheduling implements Lifetime {
    private static final long GRACE_NANOS = TimeUnit.SECONDS.toNanos(1);

    final Scheduler scheduler;

    /** Null unless tasks need their ThreadLocals set. */
    private final @Nullable Context context;

    /** When the scheduler was first found disposed. Owned by the watchdog. */
    private OptionalLong disposedAt = OptionalLong.empty();

    Scheduling(Scheduler scheduler, Context context) {
        this.scheduler = scheduler;
        this.context = Propagation.mayBeOn() ? context : null;
    }

    final Runnable inContext(Runnable task) {
        return context == null ? task : Propagation.inContext(task, context);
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
        if (!scheduler.isDisposed()) {
            return false;
        }
        if (disposedAt.isEmpty()) {
            disposedAt = OptionalLong.of(System.nanoTime());
        }
        return System.nanoTime() - disposedAt.getAsLong() >= GRACE_NANOS;
    }
}
