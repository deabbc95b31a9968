package io.ringflow.stream.internal.scheduling;

/** Whom tasks are run for. It hears, on any thread, of what goes wrong with them. */
public interface TaskOwner {
    /** The scheduler refused a task that no other can stand in for, or dropped one. */
    void rejected(Throwable rejection);

    /** A task has been waiting for a thread for a whole round of the {@link Watchdog}. */
    default void overdue() {}
}
