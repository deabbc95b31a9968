package io.ringflow.stream;

/** Signals that {@code resequence} gave up on a number under {@link GapPolicy#FAIL}. */
public final class SequenceGapException extends RuntimeException {
    private static final long serialVersionUID = 1;

    /** The first missing number. */
    private final long awaited;

    /** Makes the error for a gap that starts at {@code awaited}. */
    public SequenceGapException(long awaited, String message) {
        super(message);
        this.awaited = awaited;
    }

    /** Returns the first missing number. */
    public long awaited() {
        return awaited;
    }
}
