package io.ringflow.stress.stream;

import java.util.concurrent.atomic.AtomicInteger;

/** An error that counts how often it is dropped. The handler that it installs is that of a JVM forked for one test. */
final class Failure extends RuntimeException {
    private static final long serialVersionUID = 1;

    static {
        Thread.setDefaultUncaughtExceptionHandler(Failure::dropped);
    }

    private final AtomicInteger drops = new AtomicInteger();

    Failure() {
        super("Failed on purpose", null, false, false);
    }

    private static void dropped(Thread thread, Throwable error) {
        if (error instanceof Failure failure) {
            failure.drops.incrementAndGet();
        } else {
            System.err.println(thread.getName() + " dropped " + error);
        }
    }

    String story() {
        return "dropped " + drops;
    }
}
