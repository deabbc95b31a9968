package io.ringflow.stream.internal.scheduling;

import java.util.concurrent.AbstractExecutorService;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.ForkJoinPool;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The lifetime of a plain executor. */
abstract class ExecutorLifetime implements Lifetime {
    /** Null for a plain executor. It is asked about with each item, and a failing test for an interface is slow. */
    private final @Nullable ExecutorService service;

    /** Set once the service has thrown when asked. It only spares exceptions, so races on it are harmless. */
    private boolean refusesToSay;

    ExecutorLifetime(Executor executor) {
        service = executor instanceof ExecutorService withLifetime ? withLifetime : null;
    }

    @Override
    public boolean isShutDown() {
        return ask(ExecutorService::isShutdown);
    }

    /** Only the JDK's services, and those built on its base class: a container's managed one throws when asked. */
    @Override
    public final boolean canTerminate() {
        return service != null
                && service != ForkJoinPool.commonPool()
                && (service instanceof AbstractExecutorService
                        || service.getClass().getModule() == Executor.class.getModule());
    }

    @Override
    public final boolean isTerminated() {
        return ask(ExecutorService::isTerminated);
    }

    private boolean ask(Predicate<ExecutorService> question) {
        try {
            return service != null && !refusesToSay && question.test(service);
        } catch (RuntimeException managed) {
            refusesToSay = true;
            return false;
        }
    }
}
