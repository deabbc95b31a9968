package io.ringflow.stream.internal.sink;

import io.ringflow.internal.Handles;
import io.ringflow.internal.Uncaught;
import io.ringflow.internal.spi.Accessor;
import io.ringflow.internal.spi.ContextualSubscriber;
import io.ringflow.internal.spi.StageContext;
import io.ringflow.monitor.Metric;
import io.ringflow.monitor.Monitored;
import io.ringflow.ring.Watermarks;
import io.ringflow.ring.internal.HighWater;
import io.ringflow.stream.OfferResult;
import io.ringflow.stream.internal.flow.PlainContext;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import org.reactivestreams.Subscriber;

/**
 * The producers' side of a {@code RingSink}: offering, waiting and closing. A subclass has the ring and the
 * subscribers.
 *
 * <p>Closing seals the ring, by an update of the very word that producers claim slots with. So an offer either precedes
 * the close, and counts before any subscriber can find the sink exhausted, or fails.
 */
public abstract class SinkCore<T> implements Monitored {
    private static final Object COMPLETED = new Object();
    private static final Object ABANDONED = new Object();
    private static final VarHandle CLOSED_BY = Handles.field(MethodHandles.lookup(), "closedBy", Object.class);

    final HighWater water;
    final Waiters waiters = new Waiters();
    final PlainContext plainContext = new PlainContext(null);

    private final boolean reportsHighWater;
    private final AsyncPuts<T> asyncPuts = new AsyncPuts<>(this);
    private final BooleanSupplier canOffer = this::canOffer;
    private final BooleanSupplier writable = this::isWritable;

    /** Null while open, and then the error, {@code COMPLETED} or {@code ABANDONED}. Set once. */
    private volatile @Nullable Object closedBy;

    /** Set by the first put that may wait. A sink that only takes offers is spared a fence for each item taken. */
    private volatile boolean mayWait;

    SinkCore(HighWater water, boolean reportsHighWater) {
        this.water = water;
        this.reportsHighWater = reportsHighWater;
    }

    @SuppressWarnings("unchecked") // A sink and its core have one type of item.
    public static <T> SinkCore<T> of(Publisher<T> ringSink) {
        return (SinkCore<T>) Accessor.internalsOf(ringSink, SinkCore.class);
    }

    public static Watermarks defaultMarks(int capacity) {
        return Watermarks.of(capacity / 2, capacity);
    }

    /** Stores the item if there is room, with a CAS. It runs no user code. */
    abstract boolean enqueue(T item);

    /** As {@link #enqueue(Object)}, for as many as fit, with no other between them. */
    abstract int enqueue(T[] items, int from, int count);

    abstract boolean hasRoom();

    /** Returns whether a sink that is full can get no room until the calling thread has returned to it. */
    abstract boolean isHeldUpByCaller();

    /** Makes every later enqueue fail. */
    abstract void seal();

    /** Tells the subscribers of what was just enqueued. */
    abstract void signalItems();

    abstract void signalEnd();

    /** A producer that is refused must not wait for a task that a scheduler has dropped. */
    abstract void checkScheduler();

    /** Returns a new subscription, or null, having refused the subscriber. */
    abstract @Nullable SinkOutlet<T> join(Subscriber<? super T> subscriber, StageContext context);

    public final OfferResult offer(T item) {
        if (isClosed() || !enqueue(item)) {
            return isClosed() ? OfferResult.CLOSED : full();
        }
        return stored();
    }

    public final int offerBurst(T[] items, int from, int count) {
        int moved = count == 0 || isClosed() ? 0 : enqueue(items, from, count);
        if (moved > 0) {
            stored();
        }
        if (moved < count && !isClosed()) {
            full();
        }
        return moved;
    }

    private OfferResult full() {
        checkScheduler();
        return OfferResult.FULL;
    }

    final OfferResult stored() {
        // The claim was a CAS, so it is ordered before this look at the state.
        if (!water.isHigh()) {
            settleWater();
        }
        signalItems();
        return reportsHighWater && water.isHigh() ? OfferResult.HIGH_WATER : OfferResult.OK;
    }

    public final OfferResult put(T item, long timeoutNanos) throws InterruptedException {
        expectWaiters();
        long start = System.nanoTime();
        for (boolean waited = false; ; waited = true) {
            boolean interrupted = Thread.interrupted();
            boolean accepted = !interrupted && !isClosed() && enqueue(item);
            if (waited && hasRoom()) {
                // This thread may have used up the one wake-up that several freed slots brought.
                waiters.wakeOne();
            }
            if (interrupted) {
                throw new InterruptedException("Interrupted before the item was stored");
            }
            if (accepted) {
                return stored();
            }
            checkScheduler();
            long left = timeoutNanos - (System.nanoTime() - start);
            if (isClosed() || left <= 0) {
                return isClosed() ? OfferResult.CLOSED : OfferResult.FULL;
            }
            if (timeoutNanos == Long.MAX_VALUE && isHeldUpByCaller()) {
                throw new IllegalStateException(
                        "put would wait for ever: the sink is full, and is running this very code,"
                                + " as its subscriber, its listener or a dependent. Use offer or putAsync here");
            }
            waiters.park(canOffer, left);
        }
    }

    public final CompletableFuture<OfferResult> putAsync(T item) {
        OfferResult result = offerInTurn(item);
        return result != OfferResult.FULL ? CompletableFuture.completedFuture(result) : awaitTurn(item);
    }

    /** An offer that overtakes no async put. */
    final OfferResult offerInTurn(T item) {
        return asyncPuts.isEmpty() ? offer(item) : full();
    }

    final CompletableFuture<OfferResult> awaitTurn(T item) {
        expectWaiters();
        return asyncPuts.add(item);
    }

    private void expectWaiters() {
        if (!mayWait) {
            mayWait = true;
        }
    }

    final boolean canOffer() {
        return isClosed() || hasRoom();
    }

    public final CompletionStage<Void> whenWritable() {
        return waiters.when(writable);
    }

    private boolean isWritable() {
        checkScheduler();
        settleWater();
        return isClosed() || hasRoomBelowHighWater();
    }

    /** In a shared sink, a subscriber that is still taking an item keeps its slot from producers, whatever the size. */
    private boolean hasRoomBelowHighWater() {
        return !water.isHigh() && hasRoom();
    }

    private void settleWater() {
        if (water.settle()) {
            openGateIfWritable();
        }
    }

    /** Outside the listener's guard, so that a slow dependent holds up neither the listener nor the next resume. */
    private void openGateIfWritable() {
        if (waiters.hasGate() && hasRoomBelowHighWater()) {
            waiters.openGate();
        }
    }

    public final void complete() {
        close(COMPLETED);
    }

    public final void error(Throwable cause) {
        if (!close(cause) && closedBy != ABANDONED) {
            Uncaught.report(cause);
        }
    }

    final void abandon() {
        close(ABANDONED);
    }

    private boolean close(Object reason) {
        if (!CLOSED_BY.compareAndSet(this, null, reason)) {
            return false;
        }
        seal();
        waiters.wakeAll();
        signalEnd();
        asyncPuts.serve();
        waiters.openGate();
        waiters.tellOfClose();
        return true;
    }

    public final boolean isClosed() {
        return closedBy != null;
    }

    final @Nullable Throwable error() {
        return closedBy instanceof Throwable error ? error : null;
    }

    public final void subscribe(Subscriber<? super T> subscriber) {
        ContextualSubscriber<? super T> contextual =
                subscriber instanceof ContextualSubscriber<? super T> own ? own : null;
        SinkOutlet<T> outlet = join(subscriber, contextual != null ? contextual.context() : plainContext);
        if (outlet != null) {
            // Pairs with a producer's fence: it finds this subscription, or the subscription finds its item.
            VarHandle.fullFence();
            outlet.subscribe(subscriber, outlet, contextual != null ? contextual.tryOnNext() : null);
        }
    }

    /** For a subscriber that has just freed a slot, or passed one. Returns whether a put is waiting. */
    final boolean findsPutWaiting() {
        if (!mayWait) {
            return false;
        }
        // The slot is freed before we look for a waiter.
        VarHandle.fullFence();
        return waiters.hasParked() || !asyncPuts.isEmpty();
    }

    /** Returns whether {@link #resumeProducers} could do anything. */
    final boolean isAwaited() {
        return water.isHigh() || waiters.hasGate() || hasAsyncPuts();
    }

    private boolean hasAsyncPuts() {
        return mayWait && !asyncPuts.isEmpty();
    }

    /** Lets in every kind of producer that waits. The caller has made room, and fenced. */
    final void admitProducers() {
        if (mayWait && waiters.hasParked() && hasRoom()) {
            waiters.wakeOne();
        }
        resumeProducers();
    }

    /** Lets in the producers that have not parked, which runs user code. */
    final void resumeProducers() {
        if (hasAsyncPuts()) {
            asyncPuts.serve();
        }
        if (water.isHigh() && water.settle()) {
            // Even if the listener has refilled the sink by now, or those who wait might never get a turn.
            waiters.openGate();
        } else {
            openGateIfWritable();
        }
    }

    @Override
    public long read(Metric metric) {
        return switch (metric) {
            case PAUSES -> water.pauses();
            case AWAITED -> -1;
            default -> plainContext.counters().read(metric);
        };
    }
}
