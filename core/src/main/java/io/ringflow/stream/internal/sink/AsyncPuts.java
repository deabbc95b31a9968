package io.ringflow.stream.internal.sink;

import io.ringflow.internal.DrainGuard;
import io.ringflow.internal.Handles;
import io.ringflow.stream.OfferResult;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * The items that wait for room in a sink, in order. Each signs up and then looks at the sink, while whoever makes room
 * does so and then looks here. One thread at a time serves them, so a future that brings the next put makes a loop.
 */
final class AsyncPuts<T> {
    private final SinkCore<T> sink;
    private final Queue<Put> queue = new ConcurrentLinkedQueue<>();
    private final DrainGuard guard = new DrainGuard();

    /** The puts in {@code queue} that are live, less those that are withdrawn. Once it is negative, a pass over the queue
     * removes more than half of it, and so costs constant time for each withdrawn put. */
    private final AtomicInteger balance = new AtomicInteger();

    AsyncPuts(SinkCore<T> sink) {
        this.sink = sink;
    }

    /** A put leaves only once it is stored, so that no later one overtakes it. */
    boolean isEmpty() {
        return queue.isEmpty();
    }

    CompletableFuture<OfferResult> add(T item) {
        Put put = new Put(item);
        balance.incrementAndGet();
        queue.add(put);
        VarHandle.fullFence();
        serve();
        return put;
    }

    void serve() {
        if (guard.enter()) {
            do {
                while (serveFirst()) {}
                if (balance.get() < 0) {
                    queue.removeIf(this::forgetIfWithdrawn);
                }
            } while (!guard.tryLeave());
        }
    }

    private boolean forgetIfWithdrawn(Put put) {
        boolean withdrawn = put.state == Put.WITHDRAWN;
        if (withdrawn) {
            balance.incrementAndGet();
        }
        return withdrawn;
    }

    /** Returns whether to go on. */
    private boolean serveFirst() {
        Put put = queue.peek();
        if (put != null && forgetIfWithdrawn(put)) {
            queue.remove();
            return true;
        }
        if (put == null || !sink.canOffer()) {
            return false;
        }
        if (put.tryCommit()) {
            store(put);
        }
        return true;
    }

    /** An offer may have taken the room. The put then stays first, and committed, since a cancel may have been refused. */
    private void store(Put put) {
        boolean stored = !sink.isClosed() && sink.enqueue(Objects.requireNonNull(put.item));
        if (stored || sink.isClosed()) {
            queue.remove();
            balance.decrementAndGet();
            put.settle(stored ? sink.stored() : OfferResult.CLOSED);
        }
    }

    /** However the caller ends the future, by a cancel or a timeout, that succeeds only if the item is never stored. */
    private final class Put extends CompletableFuture<OfferResult> {
        private static final int WAITING = 0;
        private static final int COMMITTED = 1;
        private static final int WITHDRAWN = 2;
        private static final VarHandle STATE = Handles.field(MethodHandles.lookup(), "state", int.class);

        /** Belongs to whoever moves the state on. */
        private @Nullable T item;

        private volatile int state;

        Put(T item) {
            this.item = item;
        }

        boolean tryCommit() {
            return state == COMMITTED || STATE.compareAndSet(this, WAITING, COMMITTED);
        }

        void settle(OfferResult result) {
            item = null;
            super.complete(result);
        }

        private boolean withdraw() {
            if (!STATE.compareAndSet(this, WAITING, WITHDRAWN)) {
                return false;
            }
            item = null;
            balance.addAndGet(-2);
            serve();
            return true;
        }

        @Override
        public boolean cancel(boolean mayInterrupt) {
            return withdraw() ? super.cancel(mayInterrupt) : isCancelled();
        }

        @Override
        public boolean complete(@Nullable OfferResult result) {
            return withdraw() && super.complete(result);
        }

        @Override
        public boolean completeExceptionally(Throwable error) {
            Objects.requireNonNull(error, "error");
            return withdraw() && super.completeExceptionally(error);
        }
    }
}
