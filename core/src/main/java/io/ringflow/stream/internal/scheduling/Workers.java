package io.ringflow.stream.internal.scheduling;

import java.util.concurrent.Executor;

/** Where one subscription's tasks run. */
public interface Workers extends Lifetime {
    /** Opens a worker for the life of the stream, which stays on one thread if the scheduler's workers do. */
    Worker reserve();

    /** Opens a worker for one busy spell, on a thread that no other open one is using if the scheduler allows. */
    Worker borrow();

    /** Returns how many open workers can have a thread each. It is at least 2. */
    default int threads() {
        return Integer.MAX_VALUE;
    }

    /** Returns whether it is known to limit its threads, so that other tasks may be waiting for one. */
    boolean isPool();

    /** Returns workers that all hand their tasks to one executor. */
    static Workers of(Executor executor) {
        return new ExecutorWorkers(executor);
    }

    /** A place to run. It is given one task at a time. */
    interface Worker extends Executor {
        /** Takes the next task from the one that is running, which is about to hand its thread back. */
        void executeNext(Runnable task);

        /** Returns whether, for all that is known, its tasks would have to wait for the calling thread. */
        default boolean mayNeedThisThread() {
            return false;
        }

        /** Called once, when no task will run user code here again. */
        void close();
    }
}
