package io.ringflow.ipc.internal;

import io.ringflow.internal.Handles;
import io.ringflow.internal.LeadingPadding;
import io.ringflow.internal.timing.ContentionBackoff;
import io.ringflow.internal.timing.IdleSpin;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.invoke.MethodHandles;
import io.ringflow.internal.LeadingPadding;
import java.lang.invoke.VarHandle;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * What a writer and the reader have in common: one call at a time, sleeping, and a close that any thread may make.
 *
 * <p>The file lock must outlast a call that moves a cursor, or the seat's next holder would work beside it. So a call
 * marks the seat busy and then looks for a close, a close does the opposite, and whichever comes last lets go. Sleep is
 * outside that mark.
 */
abstract class Endpoint extends LeadingPadding implements BooleanSupplier {
    private static final VarHandle BUSY = Handles.field(MethodHandles.lookup(), "busy", int.class);

    final Memory memory;
    final Wakeups wakeups;
    final EndpointLock lock;
    private final String description;

    // Owned by the calling thread.
    final ContentionBackoff backoff = ContentionBackoff.padded();
    final IdleSpin idleSpin = IdleSpin.forProcess();
    private @Nullable MessageViews views;

    private boolean released;
    private volatile int busy;
    private volatile boolean closed;

    Endpoint(String role, Memory memory, Wakeups wakeups, EndpointLock lock) {
        description = "The " + role + " of " + memory.name;
        this.memory = memory;
        this.wakeups = wakeups;
        this.lock = lock;
    }

    final void enter() {
        lock.checkMapping();
        if (!BUSY.compareAndSet(this, 0, 1)) {
            throw new IllegalStateException(description
                    + " is in use: it is for one thread at a time, and not for a handler or filler to call");
        }
        if (closed) {
            leave();
            releaseIfClosed();
            throw new IllegalStateException(description + " is closed");
        }
    }

    /**
     * Its fence also puts the call's cursor before the look for a sleeper, who sets its word and then reads that
     * cursor.
     */
    final void leave() {
        BUSY.setRelease(this, 0);
        VarHandle.fullFence();
    }

    /** Follows {@link #leave} and the look for a sleeper. */
    final void releaseIfClosed() {
        if (closed && busy == 0) {
            releaseOnce();
        }
    }

    /** The second to come waits, so that the seat is free when either returns. */
    private synchronized void releaseOnce() {
        if (!released) {
            released = true;
            // The socket goes first, as its name is the next holder's once the lock is gone.
            wakeups.close();
            lock.release();
        }
    }

    /**
     * Precedes the use of a lane's records. The token shows a successor at once, even one that has gone round to the
     * same cursor. The cursor shows one that stores no token, as the format allows.
     */
    final void checkOwns(Lane lane, Word cursor, long leftAt) {
        lock.checkHeld();
        checkUnmoved(lane, cursor, leftAt);
    }

    final void checkUnmoved(Lane lane, Word cursor, long leftAt) {
        if (cursor.get() != leftAt) {
            lock.clearToken();
            throw lane.movedError(cursor, leftAt);
        }
    }

    final MessageViews views() {
        if (views == null) {
            views = new MessageViews(memory.header.maxMessageLength());
        }
        return views;
    }

    /**
     * Sleeps once, unless {@link #getAsBoolean} says that the wait is over. One thread at a time may, beside the seat's
     * user.
     */
    abstract void sleep(long nanos);

    final void sleep(Word word, long value, long nanos) {
        // This comes before the socket is made, since its name may now be another holder's, or another file's.
        lock.statAndCheckMapping();
        if (isUnusable()) {
            return;
        }
        try {
            if (wakeups.listen() && !closed) {
                word.set(value);
            }
            if (!getAsBoolean() && !wakeups.sleep(nanos)) {
                lock.statAndCheckMapping();
            }
            if (!closed) {
                word.tryClear(value);
            }
        } catch (IOException failure) {
            throw new UncheckedIOException(description + " cannot wait", failure);
        }
    }

    /** One wait of a blocking call. It may return early, so the caller tries again and loops. */
    final void spinOrSleep(long nanos) throws InterruptedException {
        if (!idleSpin.until(this)) {
            sleep(nanos);
        }
        throwIfInterrupted();
    }

    static void throwIfInterrupted() throws InterruptedException {
        if (Thread.interrupted()) {
            throw new InterruptedException("Interrupted before any message was moved");
        }
    }

    /** Returns whether nothing is worth waiting for, as a call that moves no message will throw. */
    final boolean isUnusable() {
        return closed || lock.hasFileFault() || !lock.isHeld();
    }

    final boolean isClosed() {
        return closed;
    }

    public void close() {
        vacate();
    }

    /** All of a close that runs no user code. */
    final void vacate() {
        closed = true;
        releaseIfClosed();
    }
}
