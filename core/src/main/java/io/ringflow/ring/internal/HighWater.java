package io.ringflow.ring.internal;

import io.ringflow.internal.DrainGuard;
import io.ringflow.internal.Handles;
import io.ringflow.internal.Uncaught;
import io.ringflow.ring.WatermarkListener;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/**
 * A state that goes high and low by turns, and tells a listener.
 *
 * <p>No change is missed, because both parties write before they read: a thread that moves the level then reads the
 * state, and a thread that flips the state then reads the level again. The state flips at once; the listener follows
 * under a guard of its own, so a slow listener holds up only the thread that runs it.
 */
public abstract class HighWater {
    private static final VarHandle CROSSINGS = Handles.field(MethodHandles.lookup(), "crossings", long.class);

    /** Odd in high water. It only grows, so a flip decided on an old state fails. */
    private volatile long crossings;

    private final DrainGuard guard = new DrainGuard();

    /** The listener that is owed an {@code onLow}. Owned by the guard. */
    private @Nullable WatermarkListener paused;

    /** The crossing that the last {@code onHigh} stood for. Owned by the guard. */
    private long announced = -1;

    protected HighWater() {}

    protected abstract boolean reachedHigh();

    protected abstract boolean fellToLow();

    protected abstract WatermarkListener listener();

    /** Called for each entry into high water, on the thread that made it. */
    protected void entered() {}

    public final boolean isHigh() {
        return (crossings & 1) != 0;
    }

    /** Returns how often high water was entered. */
    public final long pauses() {
        return (crossings + 1) >>> 1;
    }

    /** Brings the state, and then the listener, up to date. Returns whether this call flipped the state. */
    public final boolean settle() {
        boolean flipped = update();
        if (flipped) {
            announce();
        }
        return flipped;
    }

    /** Brings the state up to date. If that flipped it, returns true, and the caller owes an {@link #announce}. */
    public final boolean update() {
        boolean flipped = false;
        while (true) {
            long seen = crossings;
            boolean high = (seen & 1) != 0;
            if (!(high ? fellToLow() : reachedHigh())) {
                return flipped;
            }
            if (CROSSINGS.compareAndSet(this, seen, seen + 1)) {
                flipped = true;
                if (!high) {
                    entered();
                }
            }
        }
    }

    /** Brings the listener up to date, or leaves that to the thread that is calling it now. */
    public final void announce() {
        if (guard.enter()) {
            do {
                while (announceNext()) {}
            } while (!guard.tryLeave());
        }
    }

    /** Makes the next call that is due. Periods of high water that passed during the last call are told as one. */
    private boolean announceNext() {
        long seen = crossings;
        WatermarkListener current = listener();
        WatermarkListener owed = paused;
        if (owed != null) {
            if (seen == announced && owed == current) {
                return false;
            }
            paused = null;
            call(owed, false);
            return true;
        }
        long latestEntry = (seen - 1) | 1;
        if (seen != latestEntry && latestEntry == announced) {
            return false;
        }
        announced = latestEntry;
        paused = current;
        call(current, true);
        return true;
    }

    private static void call(WatermarkListener listener, boolean high) {
        try {
            if (high) {
                listener.onHigh();
            } else {
                listener.onLow();
            }
        } catch (Throwable failure) {
            Uncaught.report(failure);
        }
    }
}
