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
    private static final int MAX_PENALTY = 2047;

    /** How many chances are still to be passed up. A ring that moves only a few items never slips. */
    private int slipsToSkip = 64;

    /** How many will be passed up if the next slip is in vain. */
    private int slipPenalty;

    protected ContentionBackoff() {}

    /** With fewer slots than this to work on, a side is treading on the opposite side's heels. */
    protected static int slipDistanceFor(int capacity) {
        return Math.min(MAX_DISTANCE, capacity / 4);
    }

    /** Slips, unless this chance is to be passed up. After a slip the caller owes a {@link #slipped}. */
    protected final boolean trySlip() {
        if (slipsToSkip > 0) {
            slipsToSkip--;
            return false;
        }
        Spin.forNanos(NANOS);
        return true;
    }

    protected final void slipped(boolean gained) {
        int penalty = gained ? 0 : slipPenalty;
        slipsToSkip = penalty;
        slipPenalty = gained ? 0 : Math.min(MAX_PENALTY, 2 * penalty + 1);
    }
}
