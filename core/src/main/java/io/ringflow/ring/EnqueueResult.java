package io.ringflow.ring;

/** A {@link Ring}'s answer to an enqueue. */
public enum EnqueueResult {
    /** Stored. */
    OK,
    /** Stored, and the ring is in high water: the producer should pause. */
    HIGH_WATER,
    /** Not stored, for lack of room. The items are still the caller's. */
    FULL;

    /** Returns whether the items were stored. */
    public boolean accepted() {
        return this != FULL;
    }
}
