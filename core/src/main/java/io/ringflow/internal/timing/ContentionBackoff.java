package io.ringflow.internal.timing;

import io.ringflow.internal.LeadingPadding;

/**
 * When one side of a ring falls back for a fixed, short time. Two sides that run close together pull the same cache
 * lines from each other with every call, and run several times slower than they do apart. Slipping helps only while
 * the opposite side is moving, so each slip that gains nothing makes the next one rarer.
 *
 * <p>A side extends this so that the counts share its cursors' cache line. Its threads may race on them.
 */
public abstract class ContentionBackoff extends LeadingPadding {
    private static final long NANOS = 500;
    private static final int MAX_DISTANCE = 256;
    private static final int MAX_SKIPS = 2047;

    /** How many chances are still to be passed up. A ring that moves only a few items never slips. */
    private int backoffsToSkip = 64;

    /** How many will be passed up if the next slip is in vain. */
    private int nextSkips;

    protected ContentionBackoff() {}

    /** Returns one to keep in a field. Its counts have 128 bytes of padding on either side. */
    public static ContentionBackoff padded() {
        return new ContentionBackoff() {
            @SuppressWarnings("unused")
            long q00, q01, q02, q03, q04, q05, q06, q07, q08, q09, q10, q11, q12, q13, q14, q15;
        };
    }

    /** With fewer slots than this to work on, a side is treading on the opposite side's heels. */
    protected static int minDistanceFor(int capacity) {
        return Math.min(MAX_DISTANCE, capacity / 4);
    }

    /** Slips, unless this chance is to be passed up. After a slip the caller owes a {@link #backedOff}. */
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
