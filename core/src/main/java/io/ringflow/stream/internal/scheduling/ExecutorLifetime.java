package io.ringflow.stream.internal.scheduling;

import java.util.concurrent.AbstractExecutorService;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.ForkJoinPool;

/** The lifetime of a plain executor. */
abstract class ExecutorLifetime implements Lifetime {
    private final Executor executor;

    ExecutorLifetime(Executor executor) {
        this.executor = executor;
    }

    @Override
    public boolean isShutDown() {
        return executor instanceof ExecutorService service && service.isShutdown();
    }

    /** Only the JDK's services, and those built on its base class: a container's managed one throws when asked. */
    @Override
    public final boolean canTerminate() {
        return executor != ForkJoinPool.commonPool()
                && (executor instanceof AbstractExecutorService
                        || (executor instanceof ExecutorService
                                && executor.getClass().getModule() == Executor.class.getModule()));
    }

    @Override
    public final boolean isTerminated() {
        return executor instanceof ExecutorService service && service.isTerminated();
    }
}
