package io.ringflow.ipc.internal;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A seat's file lock, and the checks that it still means something. Any thread may make them.
 *
 * <p>The kernel drops the lock, and tells nobody, when this process closes any descriptor of the file. So each holder
 * also stores a random token in the file, and one that finds another token there has been replaced. The file may lose
 * its name too, which only a system call can show. So that is looked at now and then, and the result is kept here.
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
     * What a look found wrong with the file. It is never taken back: a sentry that has seen it leaves, and a stream that
     * then saw none would not be woken again. Written under this object's lock.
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

    /** A file that was cut short stays unsafe to touch when it loses its name too. */
    private synchronized void recordFault(FileFault found) {
        if (fileFault == null || found.cutShort()) {
            fileFault = found;
        }
    }

    /** Answers from what {@link #statFile} has found, as {@link #checkFile} does. */
    boolean hasFileFault() {
        return fileFault != null;
    }

    void checkFile() {
        FileFault fault = fileFault;
        if (fault != null) {
            throw failure(fault.message());
        }
    }

    /** As {@link #checkFile}, but passes a file that can still be read. */
    void checkMapping() {
        FileFault fault = fileFault;
        if (fault != null && fault.cutShort()) {
            throw failure(fault.message());
        }
    }

    /** A file that has gone keeps the token, as it may be unsafe to touch, and a stale token means nothing. */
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
