package io.ringflow.ipc.internal;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A seat's file lock, and the checks that the seat and the file are still ours. Any thread may make them.
 *
 * <p>The kernel silently drops the lock when this process closes any descriptor of the file. So each holder also stores
 * a random {@code token} in the file, and has been replaced if it finds another there. Only a system call shows that
 * the file was deleted, replaced or resized, so {@link #statFile} runs now and then, and the checks read its result.
 */
public final class EndpointLock {
    static final String HOW_LOCKS_ARE_LOST =
            "A process loses its seats if it opens the file in any other way, or with a second class loader";

    private final String description;
    private final Word holder;
    private final long token = ThreadLocalRandom.current().nextLong() | 1;
    private final Supplier<@Nullable FileFault> findFault;
    private final Runnable unlock;

    /**
     * What {@link #statFile} found wrong; written under this object's monitor. It is never cleared: a
     * {@link BackgroundWaiter} that has seen it stops, so a stream that then saw none would never be woken.
     */
    private volatile @Nullable FileFault fileFault;

    /** The caller has just taken the file lock, and has yet to read a cursor. */
    public EndpointLock(Memory memory, int seat, Supplier<@Nullable FileFault> findFault, Runnable unlock) {
        description = (seat == 0 ? "The reader's seat" : "Lane " + (seat - 1)) + " of " + memory.name;
        this.findFault = findFault;
        this.unlock = unlock;
        holder = memory.holderOf(seat);
        holder.set(token);
    }

    boolean isHeld() {
        return holder.get() == token;
    }

    void checkHeld() {
        if (!isHeld()) {
            throw failure(description + " was taken by another process, or written over. " + HOW_LOCKS_ARE_LOST);
        }
    }

    /** Makes every later {@link #checkHeld} fail. A successor's token is left as it is. */
    void clearToken() {
        holder.tryClear(token);
    }

    void statAndCheckMapping() {
        statFile();
        checkMapping();
    }

    void statFile() {
        FileFault found = findFault.get();
        if (found != null) {
            recordFault(found);
        }
    }

    /** The first fault stays, unless a later one says that the mapping is unsafe to touch. */
    private synchronized void recordFault(FileFault found) {
        if (fileFault == null || found.cutShort()) {
            fileFault = found;
        }
    }

    boolean hasFileFault() {
        return fileFault != null;
    }

    void checkFile() {
        FileFault fault = fileFault;
        if (fault != null) {
            throw failure(fault.message());
        }
    }

    /** Throws only if the file was cut short. The mapping of a deleted or replaced file is still safe to touch. */
    void checkMapping() {
        FileFault fault = fileFault;
        if (fault != null && fault.cutShort()) {
            throw failure(fault.message());
        }
    }

    /** After a fault the token stays in the file, which may be unsafe to touch. A stale token does no harm. */
    void release() {
        statFile();
        if (!hasFileFault()) {
            clearToken();
        }
        unlock.run();
    }

    static UncheckedIOException failure(String message) {
        return new UncheckedIOException(message, new IOException(message));
    }
}
