package io.ringflow.stream.internal.resequence;

import io.ringflow.stream.internal.scheduling.Alarms;
import io.ringflow.stream.internal.scheduling.Client;
import io.ringflow.stream.internal.scheduling.TaskWatch;
import java.time.Duration;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * Knows which held items have waited out the gap timeout. Owned by the drain guard.
 *
 * <p>Only an item further ahead than all before it needs a time stamp: any other leaves before an older one does. So
 * the stamps rise in both position and time, and there are never more than a window of them. One alarm at a time serves
 * the oldest. It is left to ring when its gap closes, which costs less than cancelling one for every gap.
 */
final class GapTimer implements Client {
    private static final int FIRST_LENGTH = 4;

    private final Alarms alarms;
    private final long timeout;
    private final Runnable onRing;
    private final Runnable onDrop;
    private final TaskWatch watch;

    private long[] positions = new long[FIRST_LENGTH];
    private long[] times = new long[FIRST_LENGTH];
    private int first;
    private int count;

    private @Nullable Alarm alarm;

    /** Both actions are to drain: after an alarm has rung, or a timer that was shut down has dropped one. */
    GapTimer(Alarms alarms, Duration timeout, Runnable onRing, Runnable onDrop) {
        this.alarms = alarms;
        // Halved at the far end, a century and more away, so that differences of times cannot overflow.
        this.timeout = Math.min(TimeUnit.NANOSECONDS.convert(timeout), Long.MAX_VALUE / 2);
        this.onRing = onRing;
        this.onDrop = onDrop;
        watch = new TaskWatch(alarms, this);
    }

    /** Notes that an item is now held back at {@code position}. */
    void heldBack(long position) {
        if (count == 0 || position - positions[index(count - 1)] > 0) {
            if (count == positions.length) {
                grow();
            }
            positions[index(count)] = position;
            times[index(count++)] = alarms.nanoTime();
        }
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
        Alarm current = alarm;
        if (current == null || !current.spent.get()) {
            return 0;
        }
        alarm = null;
        long now = alarms.nanoTime();
        // The alarm is the authority: its executor's clock need not be ours.
        long cutoff = now - timeout - current.stamp > 0 ? now - timeout : current.stamp;
        long overdue = 0;
        for (int offset = 0; offset < count && cutoff - times[index(offset)] >= 0; offset++) {
            overdue = positions[index(offset)] - position;
        }
        return overdue;
    }

    /** Sets the alarm if an item is held back and none is set. Throws what the scheduler throws. */
    void arm() {
        if (count > 0 && alarm != null && alarms.isShutDown()) {
            throw new RejectedExecutionException("The timer was shut down before its alarm rang");
        }
        if (count > 0 && alarm == null) {
            Alarm next = new Alarm(times[first]);
            next.cancel = schedule(next, Math.max(0, timeout - (alarms.nanoTime() - next.stamp)));
            alarm = next;
        }
    }

    /** Has the timer's thread drain again, in a task of its own. Any thread may ask. Throws what the scheduler throws. */
    void ringAgain() {
        schedule(onRing, 0);
    }

    private Runnable schedule(Runnable task, long delayNanos) {
        watch.submitted();
        return alarms.schedule(
                () -> {
                    watch.started();
                    task.run();
                },
                delayNanos);
    }

    /** The stream ends only if it still needs the alarm, which the drain finds out. */
    @Override
    public void rejected(Throwable rejection) {
        onDrop.run();
    }

    void release() {
        watch.close();
    }

    /** Cancelling a Reactor task interrupts it, so an alarm that has begun to ring is left alone. */
    void close() {
        Alarm current = alarm;
        alarm = null;
        if (current != null && current.spent.compareAndSet(false, true)) {
            current.cancel.run();
        }
    }

    private int index(int offset) {
        return (first + offset) & (positions.length - 1);
    }

    private final class Alarm implements Runnable {
        /** The arrival time that this alarm is for. */
        private final long stamp;

        private final AtomicBoolean spent = new AtomicBoolean();
        private Runnable cancel = () -> {};

        Alarm(long stamp) {
            this.stamp = stamp;
        }

        @Override
        public void run() {
            if (spent.compareAndSet(false, true)) {
                onRing.run();
            }
        }
    }
}
