package io.ringflow.reactor;

import io.ringflow.stream.internal.scheduling.Lifetime;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;
import reactor.core.scheduler.Scheduler;
import reactor.util.context.Context;

/** One subscription's use of a Scheduler. */
abstract class Scheduling implements Lifetime {
    final Scheduler scheduler;

    /** Null unless tasks need their ThreadLocals set. */
    private final @Nullable Context context;

    /** Owned by the watchdog. */
    private @Nullable Future<?> termination;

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

    /** One that was disposed gracefully still runs its tasks. Disposing of it again only asks when it is done. */
    @Override
    public final boolean isTerminated() {
        if (termination == null && scheduler.isDisposed()) {
            termination = scheduler.disposeGracefully().toFuture();
        }
        return termination != null && termination.isDone();
    }
}
