package io.ringflow.internal.spi;

import java.util.concurrent.Executor;

/** An executor or a Reactor scheduler, as one subscription uses it: to run tasks now or later, and to tell the time. */
public interface TaskScheduler {
    /** Opens a worker for the life of the stream, which stays on one thread if the scheduler's workers do. */
    Worker reserve();

    /** Opens a worker for one busy spell, on a thread that no other open one is using if the scheduler allows. */
    Worker borrow();

    /** Returns how many open workers can have a thread each. It is at least 2. */
    int threads();

    /** Returns whether it is known to limit its threads, so that other tasks may be waiting for one. */
    boolean isPool();

    /** Runs the task after a delay, and returns the action that cancels it. */
    Runnable schedule(Runnable task, long delayNanos);

    /** Returns the time by the clock that {@link #schedule} goes by. */
    long nanoTime();

    /** Returns a scheduler for the timeouts of a stage that runs here, since this one may be unable to keep time. */
    TaskScheduler timer();

    /** Returns whether it takes no new tasks. It may still run those that it has, or drop them without a word. */
    boolean isShutDown();

    /** Returns whether {@link #isTerminated} can ever be true. */
    boolean canTerminate();

    /** Returns whether a task that has not started is to be given up on. Only the watchdog's thread asks. */
    boolean isTerminated();

    /** Runs tasks, and is given one at a time. */
    interface Worker extends Executor {
        /**
         * Takes the next task from the one that is running, which is about to hand its thread back.
         *
         * @param pauseNanos a delay that is only a wish, for a worker that has a cheap timer which goes by real time
         */
        void executeNext(Runnable task, long pauseNanos);

        /** Returns whether, for all that is known, its tasks would have to wait for the calling thread. */
        default boolean mayNeedThisThread() {
            return false;
        }

        /** Called once, when no task will run user code here again. */
        void close();
    }
}
