package io.ringflow.reorder;

/** A {@link ReorderBuffer}'s answer to an insert. A refused item is still the caller's. */
public enum InsertResult {
    /** Stored: the number was inside the window. */
    VALID,
    /** Stored: the number was past the window, which moved to fit it. */
    EARLY,
    /** Refused: the number is behind the window. */
    LATE,
    /** Refused: an item with this number is held in the window. */
    DUPLICATE,
    /** Refused: the window would have to move, and the Ready buffer cannot take what it would pass. Drain first. */
    NO_ROOM;

    /** Returns whether the item was stored. */
    public boolean accepted() {
        return this == VALID || this == EARLY;
    }
}
