package io.ringflow.stream.internal;

/** What a {@link Lane} does. Only {@link #hasWork} may be called by two threads at once. */
interface Job {
    /** Does some work, stopping when the slice is over. Returns whether more may be waiting. */
    boolean step(TimeSlice slice);

    /** Returns whether a step would get somewhere. Whoever makes this true must then wake the crew. */
    boolean hasWork();

    /** Called when the lane is about to go idle. */
    default void beforeIdle() {}
}
