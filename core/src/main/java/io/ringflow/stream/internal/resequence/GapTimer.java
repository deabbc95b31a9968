package io.ringflow.stream.internal.resequence;

import io.ringflow.stream.internal.scheduling.Alarm;
import java.time.Duration;
import java.util.OptionalLong;

/**
 * Finds the held items that have waited for the whole gap timeout. Owned by the drain guard.
 *
 * <p>Only an item further ahead than all earlier ones needs a time stamp, since any other leaves before an older one
 * does. So {@code positions} and {@code times}, one circular queue, both rise, and have at most a window of entries.
 * The alarm is set for the oldest, and left to ring if that gap closes, which is cheaper than cancelling it.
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

    /** If the alarm has rung, returns the distance from {@code position} to the last overdue item; otherwise 0. */
    long takeOverdue(long position) {
        OptionalLong rung = clock.takeRung();
        if (rung.isEmpty()) {
            return 0;
        }
        long now = clock.now();
        // The scheduler's clock may differ from ours, so the stamp that the alarm rang for is overdue in any case.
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
