package io.ringflow.stream.internal.sink;

import java.lang.invoke.VarHandle;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/**
 * The producers that wait for a sink: parked threads, and the holders of a future. Each signs up and then looks at the
 * sink again, while whoever makes room does so and then looks here. Waking takes no lock, so any thread may do it.
 */
final class Waiters {
    private static final CompletionStage<Void> NOW = new Gate().open();

    private final Queue<Parked> parked = new ConcurrentLinkedQueue<>();

    /** Shared by all who ask during one spell of high water. */
    private final AtomicReference<Gate> gate = new AtomicReference<>();

    private final Set<Runnable> closeListeners = ConcurrentHashMap.newKeySet();

    /** Parks, unless {@code ready}. It may return early. A caller that then leaves room unused must {@link #wakeOne}. */
    void park(BooleanSupplier ready, long nanos) {
        Parked self = new Parked();
        parked.add(self);
        VarHandle.fullFence();
        if (!ready.getAsBoolean()) {
            LockSupport.parkNanos(this, nanos);
        }
        // Looking for a node that a waker has taken would scan the whole queue.
        if (!self.woken) {
            parked.remove(self);
        }
    }

    boolean hasParked() {
        return !parked.isEmpty();
    }

    void wakeOne() {
        Parked first = parked.poll();
        if (first != null) {
            first.wake();
        }
    }

    void wakeAll() {
        for (Parked next; (next = parked.poll()) != null; ) {
            next.wake();
        }
    }

    CompletionStage<Void> when(BooleanSupplier writable) {
        if (writable.getAsBoolean()) {
            return NOW;
        }
        Gate current = gate.updateAndGet(existing -> existing != null ? existing : new Gate());
        return writable.getAsBoolean() ? NOW : current;
    }

    boolean hasGate() {
        return gate.get() != null;
    }

    void openGate() {
        Gate current = gate.getAndSet(null);
        if (current != null) {
            var unused = current.open();
        }
    }

    /** The caller must then look for a close that came first. */
    void listenForClose(Runnable listener) {
        closeListeners.add(listener);
        VarHandle.fullFence();
    }

    void stopListening(Runnable listener) {
        closeListeners.remove(listener);
    }

    void tellOfClose() {
        closeListeners.forEach(Runnable::run);
    }

    private static final class Parked {
        private final Thread thread = Thread.currentThread();
        private volatile boolean woken;

        void wake() {
            woken = true;
            LockSupport.unpark(thread);
        }
    }

    /** Shared, so one caller's cancel or timeout must not reach the others. Reactor cancels any stage that is a Future. */
    private static final class Gate extends CompletableFuture<Void> {
        Gate open() {
            complete(null);
            return this;
        }

        @Override
        public boolean cancel(boolean mayInterrupt) {
            return false;
        }

        @Override
        public CompletableFuture<Void> toCompletableFuture() {
            return copy();
        }
    }
}
