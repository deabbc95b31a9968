package io.ringflow.stream;

/** A {@link RingSink}'s answer to an item. A refused item is still the caller's, and the stream is none the worse. */
public enum OfferResult {
    /** Stored. */
    OK,
    /** Stored, and the sink is in high water: the producer should pause. */
    HIGH_WATER,
    /** Refused for lack of room. */
    FULL,
    /** Refused for good: the sink was completed or failed, or its only subscriber has gone. */
    CLOSED;

    /** Returns whether the item was stored. */
    public boolean accepted() {
        return this == OK || this == HIGH_WATER;
    }
}
