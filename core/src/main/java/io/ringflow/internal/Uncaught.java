package io.ringflow.internal;

/** The last stop for a failure that no caller or subscriber can be told of. */
public final class Uncaught {
    private Uncaught() {}

    /** Hands {@code failure} to the current thread's uncaught-exception handler, and never throws. */
    public static void report(Throwable failure) {
        Thread thread = Thread.currentThread();
        try {
            thread.getUncaughtExceptionHandler().uncaughtException(thread, failure);
        } catch (Throwable ignored) {
            // The JVM ignores a handler's own failure too. Callers are in mid-protocol and must carry on.
        }
    }
}
