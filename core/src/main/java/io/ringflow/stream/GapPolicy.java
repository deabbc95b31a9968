package io.ringflow.stream;

/** What it means for {@code resequence} to give up on a missing number. */
public enum GapPolicy {
    /** Tell the listener and go on without it. If it still comes, it is late. */
    SKIP,
    /** End with a {@link SequenceGapException}, after the items that were already in order. */
    FAIL
}
