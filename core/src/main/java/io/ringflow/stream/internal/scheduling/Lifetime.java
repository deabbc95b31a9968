package io.ringflow.stream.internal.scheduling;

import java.util.Objects;
import java.util.concurrent.RejectedExecutionException;
import java.util.stream.Stream;

/** Whether a scheduler will still run the tasks that it has accepted. One that shuts down drops them without a word. */
public interface Lifetime {
    /** Returns whether it takes no new tasks. It may still run those that it has. */
    boolean isShutDown();

    /**
     * Returns whether it refused a task only for lack of room. A wrapper may hide that a pool of the JDK has shut down,
     * but that pool says so in its rejection's message. Causes may form a loop, so only the first few are read.
     */
    default boolean isOnlyFull(Throwable rejection) {
        return rejection instanceof RejectedExecutionException
                && !isShutDown()
                && Stream.iterate(rejection, Objects::nonNull, Throwable::getCause)
                        .limit(10)
                        .noneMatch(Lifetime::namesShutDownPool);
    }

    private static boolean namesShutDownPool(Throwable rejection) {
        String text = rejection.toString();
        return text.contains("[Shutting down,") || text.contains("[Terminated,");
    }

    /** Returns whether {@link #isTerminated} can ever be true. */
    boolean canTerminate();

    /** Returns whether a task that has not started is to be given up on. Only the watchdog's thread asks. */
    boolean isTerminated();
}
