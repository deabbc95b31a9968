package io.ringflow.stream.internal.scheduling;

import io.ringflow.internal.timing.TimeSlice;

/** What one {@link WorkerLoop} does. Only {@link #hasWork} may be called by two threads at once. */
public interface Work {
    /** Does some work, stopping when the slice is over. Returns whether more may be waiting. */
    boolean step(TimeSlice slice);

    /** Returns whether a step would get somewhere. Whoever makes this true must then wake the {@link WorkerGroup}. */
    boolean hasWork();

    /** Returns whether it has claimed work that it must finish itself, in further steps. */
    default boolean isMidway() {
        return false;
    }

    /** Called when the loop is about to go idle, or to end because its task was rejected. */
    default void beforeIdle() {}
}
