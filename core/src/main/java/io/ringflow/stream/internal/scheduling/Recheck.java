package io.ringflow.stream.internal.scheduling;

import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * Runs an action a little later, for a stage that has put work off and cannot be sure that any signal will bring it
 * back. However often it is asked, it has at most one timer set.
 */
public final class Recheck {
    private final AtomicBoolean scheduled = new AtomicBoolean();
    private final Runnable action;
    private volatile @Nullable Runnable cancel;

    /** The action runs on the common pool. */
    public Recheck(Runnable action) {
        this.action = action;
    }

    /** The action will begin after this call, within a round of the watchdog. Any thread may call it. */
    public void schedule() {
        if (!scheduled.get() && scheduled.compareAndSet(false, true)) {
            cancel = SharedTimer.schedule(() -> SharedTimer.handOff(this::run), Watchdog.ROUND_NANOS);
        }
    }

    /** Lets go of a stream that has ended. A timer that is being set meanwhile is left to ring, which is harmless. */
    public void cancel() {
        Runnable pending = cancel;
        if (pending != null) {
            pending.run();
        }
    }

    private void run() {
        scheduled.set(false);
        action.run();
    }
}
