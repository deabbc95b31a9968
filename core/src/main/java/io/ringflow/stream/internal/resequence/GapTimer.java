package io.ringflow.stream.internal.resequence;

import io.ringflow.stream.internal.scheduling.Alarm;
import java.time.Duration;
import java.util.OptionalLong;

/**
 * Knows which held items have waited out the gap timeout. Owned by the drain guard.
 *
 * <p>Only an item further ahead than all before it needs a time stamp: any other leaves before an older one does. So
 * the stamps rise in both position and time, and there are never more than a window of them. One alarm at a time serves
 * the oldest. It is left to ring when its gap closes, which costs less than cancelling one for every gap.
 */
final class GapTimer {
    private static final int FIRST_LENGTH = 4;

    private final WaitClock clock;
    private final long timeout;

    private long[] positions = new long[FIRST_LENGTH];
    private long[] times = new long[FIRST_LENGTH];
    private int first;
    private int count;

    GapTimer(WaitClock clock, Duration timeout) {
        this.clock = clock;
        this.timeout = Alarm.nanosOf(timeout);
    }

    /** Notes that an item is now held back at {@code position}. */
    void heldBack(long position) {
        if (count == 0 || position - positions[index(count - 1)] > 0) {
            if (count == positions.length) {
                grow();
            }
            positions[index(count)] = position;
            times[index(count++)] = clock.now();
        }
    }

    boolean isWaiting() {
        return count > 0;
    }

    private void grow() {
        long[] morePositions = new long[2 * count];
        long[] moreTimes = new long[2 * count];
        for (int offset = 0; offset < count; offset++) {
            morePositions[offset] = positions[index(offset)];
            moreTimes[offset] = times[index(offset)];
        }
        positions = morePositions;
        times = moreTimes;
        first = 0;
    }

    /** Notes that everything before {@code position} has left. */
    void passed(long position) {
        while (count > 0 && positions[first] - position < 0) {
            first = index(1);
            count--;
        }
    }

    /** If the alarm has rung, returns how many numbers from {@code position} reach to the last overdue item; else 0. */
    long takeOverdue(long position) {
        OptionalLong rung = clock.takeRung();
        if (rung.isEmpty()) {
            return 0;
        }
        long now = clock.now();
        // The alarm is the authority: its executor's clock need not be ours.
        long cutoff = now - timeout - rung.getAsLong() > 0 ? now - timeout : rung.getAsLong();
        long overdue = 0;
        for (int offset = 0; offset < count && cutoff - times[index(offset)] >= 0; offset++) {
            overdue = positions[index(offset)] - position;
        }
        return overdue;
    }

    /** Sets the alarm if an item is held back and none is set. Throws what the scheduler throws. */
    void arm() {
        if (isWaiting()) {
            clock.set(times[first], timeout);
        }
    }

    private int index(int offset) {
        return (first + offset) & (positions.length - 1);
    }
}
