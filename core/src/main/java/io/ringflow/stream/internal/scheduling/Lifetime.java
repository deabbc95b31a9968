package io.ringflow.stream.internal.scheduling;

import java.util.concurrent.RejectedExecutionException;

/** Whether a scheduler will still run the tasks that it has accepted. One that shuts down drops them without a word. */
public interface Lifetime {
    /** Returns whether it takes no new tasks. It may still run those that it has. */
    boolean isShutDown();

    /**
     * Returns whether it refused a task only for lack of room. A wrapper may hide that a pool of the JDK has shut down,
     * but that pool gives its state in the message.
     */
    default boolean isOnlyFull(Throwable rejection) {
        String messages = rejection + " " + rejection.getCause();
        return rejection instanceof RejectedExecutionException
                && !isShutDown()
                && !messages.contains("[Shutting down,")
                && !messages.contains("[Terminated,");
    }

    /** Returns whether {@link #isTerminated} can ever be true. */
    boolean canTerminate();

    /** Returns whether a task that has not started is to be given up on. Only the watchdog's thread asks. */
    boolean isTerminated();
}
