package io.ringflow.ipc.internal;

import io.ringflow.internal.Handles;
import io.ringflow.internal.LeadingPadding;
import io.ringflow.internal.timing.ContentionBackoff;
import io.ringflow.internal.timing.IdleSpin;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * The holder of a seat: a {@link LaneWriter} or the {@link RingReader}. One thread at a time, the calling thread, moves
 * messages, between {@link #enter} and {@link #leave}. Any thread may close it, or ask {@link #getAsBoolean} whether it
 * is ready, so that a wait can end. The padding keeps its fields off the other side's cache lines.
 *
 * <p>The file lock must outlast a call, or the seat's next holder would move the same cursor. So a call sets
 * {@code busy} and then reads {@code closed}, a close does the opposite, and whichever comes last releases the lock.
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

    private boolean released; // Guarded by this.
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
        // C1, pairs with C2: busy is set before closed is read.
        if (closed) {
            leave();
            releaseIfClosed();
            throw new IllegalStateException(description + " is closed");
        }
    }

    /** The caller must then wake the other side if it sleeps, and call {@link #releaseIfClosed}. */
    final void leave() {
        BUSY.setRelease(this, 0);
        // W1, pairs with W2: the call's cursor is stored before the sleeper's word is read. Also C1, pairs with C2:
        // busy is cleared before closed is read.
        VarHandle.fullFence();
    }

    final void releaseIfClosed() {
        if (closed && busy == 0) {
            releaseOnce();
        }
    }

    /** A call and a close may both get here. The second blocks, so that the seat is free when either returns. */
    private synchronized void releaseOnce() {
        if (!released) {
            released = true;
            // The socket goes first: once the lock is released, its path belongs to the seat's next holder.
            wakeups.close();
            lock.release();
        }
    }

    /**
     * Throws if another process has taken the seat; call it before touching a lane's records. A new holder changes the
     * token, unless it stores none, as the format allows. So the cursor is compared with {@code leftAt} too.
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

    /** Sleeps once, unless this is ready. One thread at a time may, and it need not be the calling thread. */
    abstract void sleep(long nanos);

    final void sleep(Word word, long value, long nanos) {
        // Check before listen() binds the socket: if the seat or the file is lost, that path is somebody else's.
        lock.statAndCheckMapping();
        if (isUnusable()) {
            return;
        }
        try {
            if (wakeups.listen() && !closed) {
                // W2, pairs with W1: a volatile store, before getAsBoolean() reads the cursors.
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

    /** Returns whether it is closed, or has lost its seat or file. A wait must then end, so that a call can throw. */
    final boolean isUnusable() {
        return closed || lock.hasFileFault() || !lock.isHeld();
    }

    final boolean isClosed() {
        return closed;
    }

    public void close() {
        vacate();
    }

    /** Closes without calling the watermark listener, so the caller may hold a lock. */
    final void vacate() {
        // C2, pairs with C1: closed is set before busy is read.
        closed = true;
        releaseIfClosed();
    }
}
