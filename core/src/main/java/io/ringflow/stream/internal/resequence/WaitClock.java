package io.ringflow.stream.internal.resequence;

import io.ringflow.stream.internal.scheduling.Alarm;
import java.util.OptionalLong;

/**
 * An alarm on a clock that counts only the time in which a missing item could have come. The stage stops it, or sets it
 * back, for the time in which it holds up the source itself. Owned by the drain guard.
 */
final class WaitClock {
    private final Alarm alarm;

    /** How many nanoseconds this clock is behind {@code alarm.now()}, unless it is {@code stopped}. */
    private long lag;

    private boolean stopped;
    private long stoppedAt;

    WaitClock(Alarm alarm) {
        this.alarm = alarm;
    }

    long now() {
        return stopped ? stoppedAt : alarm.now() - lag;
    }

    void setRunning(boolean running) {
        if (running && stopped) {
            stopped = false;
            setBack(stoppedAt);
        } else if (!running && !stopped) {
            stoppedAt = now();
            stopped = true;
        }
    }

    /** Sets the clock back to an earlier result of {@link #now}. No later result may be in use as a time stamp. */
    void setBack(long reading) {
        lag = alarm.now() - reading;
    }

    /** As {@link Alarm#set}, but a stopped clock sets nothing, so a stream that is paused has no timer. */
    void set(long stamp, long nanosAfter) {
        if (!stopped) {
            alarm.set(stamp + lag, nanosAfter);
        }
    }

    /** As {@link Alarm#takeRung}. The stamp comes back earlier by the time that was not counted since it was set. */
    OptionalLong takeRung() {
        OptionalLong rung = alarm.takeRung();
        return rung.isEmpty() ? rung : OptionalLong.of(rung.getAsLong() - (stopped ? alarm.now() - stoppedAt : lag));
    }

    void unset() {
        alarm.unset();
    }
}
