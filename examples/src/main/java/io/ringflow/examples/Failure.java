package io.ringflow.examples;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import org.jspecify.annotations.Nullable;

/** Ends an example, with a message for its user and an exit status. */
public final class Failure extends RuntimeException {
    private static final long serialVersionUID = 1;

    private final int status;

    private Failure(String message, int status, @Nullable Throwable cause) {
        super(message, cause);
        this.status = status;
    }

    /** The work could not be done, or its result is wrong. */
    public static Failure of(String message) {
        return new Failure(message, 1, null);
    }

    /** Says what was tried, such as "cannot read x", and the system's reason. */
    public static Failure of(String attempt, IOException cause) {
        return new Failure(attempt + ": " + reasonFor(cause), 1, cause);
    }

    /** The command line is wrong. */
    public static Failure usage(String message) {
        return new Failure(message, 2, null);
    }

    /** Fails unless the two counts agree. */
    public static void checkEqual(String what, long actual, long expected) {
        if (actual != expected) {
            throw of(what + " should be " + expected + ", but is " + actual);
        }
    }

    /** Looks through the wrappers of futures and of Reactor. */
    static Failure from(Throwable thrown) {
        Throwable cause = thrown;
        while (!(cause instanceof Failure) && cause.getCause() != null) {
            cause = cause.getCause();
        }
        return cause instanceof Failure failure ? failure : new Failure(cause.toString(), 1, thrown);
    }

    /** Returns the exit status: 2 for a wrong command line, and otherwise 1. */
    public int status() {
        return status;
    }

    /** The message of a file system exception is mostly the name of the file. */
    private static String reasonFor(IOException cause) {
        if (cause instanceof NoSuchFileException) {
            return "No such file or directory";
        }
        if (cause instanceof AccessDeniedException) {
            return "Permission denied";
        }
        String reason = cause instanceof FileSystemException detailed ? detailed.getReason() : cause.getMessage();
        return reason != null ? reason : cause.getClass().getSimpleName();
    }
}
