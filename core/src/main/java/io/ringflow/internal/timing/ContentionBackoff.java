package io.ringflow.internal.timing;

import io.ringflow.internal.LeadingPadding;

/**
 * Decides when one side of a ring pauses, for a fixed short time, to let the other get ahead. Two sides that run close
 * together pull the same cache lines from each other with every call, and run several times slower than they do apart.
 * A pause helps only while the other side is moving, so each one that gains nothing makes the next rarer.
 *
 * <p>The threads of one side may race on the counts, which only adds or skips a pause.
 */
public abstract class ContentionBackoff extends LeadingPadding {
    private static final long NANOS = 500;
    private static final int MAX_DISTANCE = 256;
    private static final int MAX_SKIPS = 2047;

    /** How many calls of {@link #tryBackOff} will still decline. It starts above 0 to spare a ring of few items. */
    private int backoffsToSkip = 64;

    /** What {@code backoffsToSkip} becomes if the next pause gains nothing. */
    private int nextSkips;

    protected ContentionBackoff() {}

    /** Returns one to keep in a field. Its counts have 128 bytes of padding on either side. */
    public static ContentionBackoff padded() {
        return new ContentionBackoff() {
            @SuppressWarnings("unused")
            long q00, q01, q02, q03, q04, q05, q06, q07, q08, q09, q10, q11, q12, q13, q14, q15;
        };
    }

    /** A side that finds fewer slots than this to work on is close enough behind the other to back off. */
    protected static int minDistanceFor(int capacity) {
        return Math.min(MAX_DISTANCE, capacity / 4);
    }

    /** Returns whether it paused. If so, reread the other side's cursor and tell {@link #backedOff} if it moved. */
    public final boolean tryBackOff() {
        if (backoffsToSkip > 0) {
            backoffsToSkip--;
            return false;
        }
        Spin.forNanos(NANOS);
        return true;
    }

    public final void backedOff(boolean gained) {
        int skips = gained ? 0 : nextSkips;
        backoffsToSkip = skips;
        nextSkips = gained ? 0 : Math.min(MAX_SKIPS, 2 * skips + 1);
    }
}
