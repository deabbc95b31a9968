package io.ringflow.stream.internal;

import java.lang.invoke.VarHandle;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/**
 * The producers that wait for a sink: parked threads, and the holders of a future. Each signs up and then looks at the
 * sink again, while whoever makes room does so and then looks here. Waking takes no lock, so any thread may do it.
 */
final class Waiters {
    private static final CompletionStage<Void> NOW = CompletableFuture.completedStage(null);

    private final Queue<Thread> parked = new ConcurrentLinkedQueue<>();

    /** Shared by all who ask during one spell of high water, so that asking often costs no memory. */
    private final AtomicReference<Gate> gate = new AtomicReference<>();

    /** Parks, unless {@code ready}. It may return early. A caller that then leaves room unused must {@link #wakeOne}. */
    void park(BooleanSupplier ready, long nanos) {
        Thread thread = Thread.currentThread();
        parked.add(thread);
        VarHandle.fullFence();
        if (!ready.getAsBoolean()) {
            LockSupport.parkNanos(this, nanos);
        }
        parked.remove(thread);
    }

    void wakeOne() {
        if (!parked.isEmpty()) {
            LockSupport.unpark(parked.poll());
        }
    }

    void wakeAll() {
        for (Thread thread; (thread = parked.poll()) != null; ) {
            LockSupport.unpark(thread);
        }
    }

    CompletionStage<Void> when(BooleanSupplier writable) {
        if (writable.getAsBoolean()) {
            return NOW;
        }
        Gate current = gate.updateAndGet(existing -> existing != null ? existing : new Gate());
        return writable.getAsBoolean() ? NOW : current.view;
    }

    void openGate() {
        Gate current = gate.getAndSet(null);
        if (current != null) {
            current.future.complete(null);
        }
    }

    private static final class Gate {
        private final CompletableFuture<Void> future = new CompletableFuture<>();

        /** Lets no caller complete or cancel the wait for the others. */
        private final CompletionStage<Void> view = future.minimalCompletionStage();
    }
}
