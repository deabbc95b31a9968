package io.ringflow.internal;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;

/**
 * Lets one thread at a time do a job that many may ask for, and makes nobody wait: a thread that finds the guard
 * held leaves a signal, and the holder goes round again.
 *
 * <p>What a thread wrote before {@link #enter} is visible to the round that answers its signal, and what one holder
 * wrote is visible to the next.
 */
public final class DrainGuard extends LeadingLine {
    private static final long FREE = 0;
    private static final long HELD = 1;
    private static final VarHandle STATE = Handles.field(MethodHandles.lookup(), "state", long.class);

    /** Above {@code HELD} when signals are unanswered. */
    private volatile long state;

    /**
     * The id of a holder that has called {@link #setWorking}, or 0. A thread can find only its own here, so any may read
     * it. To store a reference for each item would cost a barrier of the garbage collector's.
     */
    private long worker;

    /** Takes the guard, or leaves a signal for its holder and returns false. */
    public boolean enter() {
        if (state > HELD) {
            // One unanswered signal serves all, and sparing the write leaves the cache line shared. This fence pairs
            // with the one in reset: if the signal is still there, the round that answers it sees our writes.
            VarHandle.fullFence();
            if (state > HELD) {
                return false;
            }
        }
        return (long) STATE.getAndAdd(this, 1L) == FREE;
    }

    /** Takes the guard if it is free, and leaves no signal if it is not. */
    public boolean tryEnter() {
        return STATE.compareAndSet(this, FREE, HELD);
    }

    /** Frees the guard, unless signals came during the round: then the caller still holds it and owes another. */
    public boolean tryLeave() {
        if ((long) STATE.get(this) == HELD && STATE.compareAndSet(this, HELD, FREE)) {
            return true;
        }
        reset(HELD);
        return false;
    }

    /** Frees the guard whatever signals came. The caller must see to it that someone enters again. */
    public void abandon() {
        reset(FREE);
    }

    private void reset(long next) {
        long unused = (long) STATE.getAndSet(this, next);
        VarHandle.fullFence();
    }

    /** For a holder, around code that must not wait for this very job. It clears the mark before it leaves. */
    public void setWorking(boolean working) {
        worker = working ? Thread.currentThread().getId() : 0;
    }

    public boolean isWorkingThread() {
        return worker == Thread.currentThread().getId();
    }

    /** Also makes visible what every holder that has left wrote under the guard. */
    public boolean isHeld() {
        return state != FREE;
    }
}
