package io.ringflow.internal;

import java.lang.invoke.VarHandle;

/**
 * Lets one thread at a time do a job that many may ask for, and makes nobody wait: a thread that finds the guard
 * held leaves a signal, and the holder goes round again.
 *
 * <p>What a thread wrote before {@link #enter} is visible to the
 * round that answers its signal, and what one holder wrote is visible to the next.
 */
public final class DrainGuard {
    private static final long FREE = 0;
    private static final long HELD = 1;

    /** Above {@code HELD} when signals are unanswered. */
    private final PaddedLong state = new PaddedLong();

    /** Takes the guard, or leaves a signal for its holder and returns false. */
    public boolean enter() {
        if (state.getAcquire() > HELD) {
            // One unanswered signal serves all, and sparing the write leaves the cache line shared. This fence pairs
            // with the one in reset: if the signal is still there, the round that answers it sees our writes.
            VarHandle.fullFence();
            if (state.getVolatile() > HELD) {
                return false;
            }
        }
        return state.getAndAdd(1) == FREE;
    }

    /** Takes the guard if it is free, and leaves no signal if it is not. */
    public boolean tryEnter() {
        return state.compareAndSet(FREE, HELD);
    }

    /** Frees the guard, unless signals came during the round: then the caller still holds it and owes another. */
    public boolean tryLeave() {
        if (state.getPlain() == HELD && state.compareAndSet(HELD, FREE)) {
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
        state.getAndSet(next);
        VarHandle.fullFence();
    }

    /** Also makes visible what every holder that has left wrote under the guard. */
    public boolean isHeld() {
        return state.getVolatile() != FREE;
    }
}
