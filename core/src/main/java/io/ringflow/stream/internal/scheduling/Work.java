package io.ringflow.stream.internal.scheduling;

import io.ringflow.internal.timing.TimeSlice;

/** What one lane of a {@link WorkerGroup} does. Only {@link #hasWork} may be called by two threads at once. */
public interface Work {
    /** Does some work, stopping when the slice is over. Returns whether more may be waiting. */
    boolean step(TimeSlice slice);

    /** Returns whether a step would get somewhere. Whoever makes this true must then wake the crew. */
    boolean hasWork();

    /** Returns whether the lane has set work aside that it must finish itself, in further steps. */
    default boolean isMidway() {
        return false;
    }

    /** Called when the lane is about to go idle, or to be lost to a rejection. */
    default void beforeIdle() {}
}
