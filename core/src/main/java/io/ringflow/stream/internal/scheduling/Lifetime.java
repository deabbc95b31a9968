package io.ringflow.stream.internal.scheduling;

/** Whether a scheduler will still run the tasks that it has accepted. One that shuts down drops them without a word. */
public interface Lifetime {
    /** Returns whether it takes no new tasks. It may still run those that it has. */
    boolean isShutDown();

    /** Returns whether {@link #isTerminated} can ever be true. */
    boolean canTerminate();

    /** Returns whether a task that has not started is to be given up on. Only the watchdog's thread asks. */
    boolean isTerminated();
}
