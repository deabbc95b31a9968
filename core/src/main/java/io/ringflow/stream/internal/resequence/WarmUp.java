package io.ringflow.stream.internal.resequence;

import io.ringflow.stream.internal.scheduling.Alarm;
import java.time.Duration;
import java.util.Map;
import java.util.NavigableMap;
import java.util.OptionalLong;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The items that arrive before the starting number is known, by their offset from the first to arrive. It holds at most
 * a window of them, and is used once. Owned by the drain guard.
 */
final class WarmUp<T> {
    private final NavigableMap<Long, T> held = new TreeMap<>();
    private final WaitClock clock;
    private final long length;
    private long began;

    WarmUp(WaitClock clock, Duration length) {
        this.clock = clock;
        this.length = Alarm.nanosOf(length);
    }

    boolean isEmpty() {
        return held.isEmpty();
    }

    boolean holds(long offset) {
        return held.containsKey(offset);
    }

    void hold(long offset, T item) {
        if (held.isEmpty()) {
            began = clock.now();
        }
        held.put(offset, item);
    }

    long lowest() {
        return held.firstKey();
    }

    long highest() {
        return held.lastKey();
    }

    /** Returns whether no lower number could share a window with those that are held. */
    boolean spans(int window) {
        return Long.compareUnsigned(highest() - lowest(), window - 1) >= 0;
    }

    Map.@Nullable Entry<Long, T> pollLowest() {
        return held.pollFirstEntry();
    }

    /** Sets the alarm if an item is held. Throws what the scheduler throws. */
    void arm() {
        if (!held.isEmpty()) {
            clock.set(began, length);
        }
    }

    /** If the clock was stopped after the alarm was set, it rings too soon. So the time is checked too. */
    boolean isOver() {
        OptionalLong rung = clock.takeRung();
        return rung.isPresent() && (rung.getAsLong() - began >= 0 || clock.now() - began >= length);
    }

    /** Frees the alarm, which the {@link GapTimer} uses from now on. */
    void disarm() {
        clock.unset();
    }
}
