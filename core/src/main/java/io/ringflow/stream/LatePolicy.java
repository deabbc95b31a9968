package io.ringflow.stream;

/** What {@code resequence} does with an item whose turn has passed. The listener is told in every case. */
public enum LatePolicy {
    /** Hand it to the discard hook, as also a duplicate of a held item. */
    DISCARD,
    /** Emit it out of order. A duplicate of a held item is still discarded, but one of an emitted item is just late. */
    EMIT,
    /** End with an {@link IllegalStateException}, as also for a duplicate, after the items already in order. */
    FAIL
}
