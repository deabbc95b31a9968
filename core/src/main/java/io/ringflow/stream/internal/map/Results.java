package io.ringflow.stream.internal.map;

import org.jspecify.annotations.Nullable;

/** The outcomes that wait to leave. Any thread may add one, and the drain guard's holder takes them. */
interface Results {
    /** For the source's thread, before it counts the item at this position as arrived. */
    default void makeRoom(long position) {}

    /**
     * Takes the drain guard, if it is free and this outcome would be next. The caller must then pass the outcome on or
     * {@link #add} it, and leave the guard by way of a drain.
     */
    boolean tryTakeGuardIfNext(long position, Object outcome);

    /** Leaves an outcome for the drain, or discards it after a stop. Returns whether the caller must drain. */
    boolean add(long position, Object outcome);

    /** Returns the outcome that is next. If that is null, the {@link #add} that brings it will return true. */
    @Nullable
    Object peek();

    /** Removes the outcome that {@link #peek} has just returned. */
    void remove(Object outcome);

    /** Returns whether an outcome is next. Any thread may ask. */
    boolean hasNext();

    /** After a stop, discards what is held. */
    void discardAll();
}
