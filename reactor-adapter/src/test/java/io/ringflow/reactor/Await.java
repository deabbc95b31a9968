package io.ringflow.reactor;

import java.lang.ref.Reference;
import java.time.Duration;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;

/** Waits that end in a failure rather than a hang. */
final class Await {
    /** Only a broken stage uses this up. The property shortens a run in which many tests stall. */
    static final Duration PATIENCE = Duration.ofSeconds(Long.getLong("ringflow.test.patience", 10));

    private Await() {}

    static void until(String what, BooleanSupplier condition) {
        until(() -> what, condition);
    }

    static void until(Supplier<String> what, BooleanSupplier condition) {
        long start = System.nanoTime();
        while (!condition.getAsBoolean()) {
            if (System.nanoTime() - start > PATIENCE.toNanos()) {
                throw new AssertionError("Gave up waiting for " + what.get());
            }
            LockSupport.parkNanos(100_000);
        }
    }

    /** Unlike a wait that parks, this neither clears an interrupt nor gives the other thread a head start. */
    @SuppressWarnings("ThreadPriorityCheck") // The other thread may need this core.
    static void spinUntil(BooleanSupplier condition) {
        long start = System.nanoTime();
        while (!condition.getAsBoolean()) {
            if (System.nanoTime() - start > PATIENCE.toNanos()) {
                throw new AssertionError("Gave up waiting for the other thread");
            }
            Thread.yield();
        }
    }

    static void parked(Thread thread) {
        until(thread.getName() + " to park", () -> thread.getState().name().endsWith("WAITING"));
    }

    static void collected(Reference<?> reference) {
        until("an object to be collected", () -> {
            System.gc();
            return reference.refersTo(null);
        });
    }
}
