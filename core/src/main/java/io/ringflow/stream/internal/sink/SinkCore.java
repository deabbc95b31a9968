package io.ringflow.stream.internal.sink;

import io.ringflow.internal.Handles;
import io.ringflow.internal.Uncaught;
import io.ringflow.monitor.Metric;
import io.ringflow.ring.Sync;
import io.ringflow.ring.Watermarks;
import io.ringflow.ring.internal.RingCore;
import io.ringflow.ring.internal.RingWater;
import io.ringflow.stream.OfferResult;
import io.ringflow.stream.internal.flow.Inert;
import io.ringflow.stream.internal.flow.PlainHost;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Set;
import java.util.concurrent.CompletionStage;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Subscriber;

/**
 * The workings of a {@code RingSink}.
 *
 * <p>Closing seals the ring, by an update of the same cursor that producers claim slots with. So an offer either
 * precedes the close, and counts in the ring's size before any subscriber can find the sink exhausted, or fails.
 */
public final class SinkCore<T> {
    public static final Set<Metric> METRICS = Set.of(Metric.CAPACITY, Metric.HELD, Metric.PAUSES, Metric.DISCARDED);

    private static final Object COMPLETED = new Object();
    private static final Object ABANDONED = new Object();
    private static final VarHandle CLOSED_BY = Handles.field(MethodHandles.lookup(), "closedBy", Object.class);
    private static final VarHandle ONLY = Handles.field(MethodHandles.lookup(), "only", SinkOutlet.class);

    private final RingCore<T> ring;
    private final RingWater water;
    private final boolean reportsHighWater;
    private final Waiters waiters = new Waiters();
    private final PlainHost plainHost = new PlainHost();
    private final boolean hasDiscardHook;

    private final BooleanSupplier hasReady = this::hasReady;
    private final BooleanSupplier canOffer = this::canOffer;
    private final BooleanSupplier writable = this::isWritable;

    /** Null unless the sink is shared. */
    private final @Nullable SinkSubscribers<T> subscribers;

    /** The subscription of a sink that is not shared. It stays after its end, to discard what lands late. */
    private volatile @Nullable SinkOutlet<T> only;

    /** Null while open, and then the error, {@code COMPLETED} or {@code ABANDONED}. Set once. */
    private volatile @Nullable Object closedBy;

    private volatile boolean sealed;

    /** Set by the first {@code put}. A sink that only takes offers is spared a fence for each item taken. */
    private volatile boolean mayPark;

    public SinkCore(int capacity, Watermarks marks, boolean shared, @Nullable Consumer<Object> discardHook) {
        ring = shared ? new RingCore<>(capacity, Sync.MULTI, Sync.MULTI, 0) : RingCore.forDrain(capacity, Sync.MULTI);
        reportsHighWater = !marks.isNone();
        water = new RingWater(ring, reportsHighWater ? marks : defaultMarks(capacity));
        subscribers = shared ? new SinkSubscribers<>() : null;
        hasDiscardHook = discardHook != null;
        if (discardHook != null) {
            plainHost.onDiscard(discardHook);
        }
    }

    public static Watermarks defaultMarks(int capacity) {
        return Watermarks.of(capacity / 2, capacity);
    }

    public OfferResult offer(T item) {
        if (isClosed() || !ring.enqueue(item)) {
            return isClosed() ? OfferResult.CLOSED : full();
        }
        return stored();
    }

    public int offerBurst(T[] items, int from, int count) {
        int moved = count == 0 || isClosed() ? 0 : ring.enqueue(items, from, 1, count);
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

    private OfferResult stored() {
        // The claim was a CAS, so it is ordered before this look at the state.
        if (!water.isHigh()) {
            settleWater();
        }
        SinkOutlet<T> outlet = only;
        if (outlet != null) {
            outlet.itemStored();
        } else {
            // The item is published before we look for a subscriber.
            VarHandle.fullFence();
            signalItems();
        }
        return reportsHighWater && water.isHigh() ? OfferResult.HIGH_WATER : OfferResult.OK;
    }

    public OfferResult put(T item, long timeoutNanos) throws InterruptedException {
        if (!mayPark) {
            mayPark = true;
        }
        long start = System.nanoTime();
        for (boolean waited = false; ; waited = true) {
            boolean interrupted = Thread.interrupted();
            boolean accepted = !interrupted && !isClosed() && ring.enqueue(item);
            if (waited && ring.hasRoom()) {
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
            waiters.park(canOffer, left);
        }
    }

    private boolean canOffer() {
        return isClosed() || ring.hasRoom();
    }

    public CompletionStage<Void> whenWritable() {
        return waiters.when(writable);
    }

    private boolean isWritable() {
        checkScheduler();
        settleWater();
        return isClosed() || hasRoomBelowHighWater();
    }

    /** In a shared sink, a subscriber that is still taking an item keeps its slot from producers, whatever the size. */
    private boolean hasRoomBelowHighWater() {
        return !water.isHigh() && ring.hasRoom();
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

    /** A producer that is refused must not wait for a task that a scheduler has dropped. */
    private void checkScheduler() {
        SinkOutlet<T> outlet = only;
        if (outlet != null) {
            outlet.checkScheduler();
        }
    }

    public void complete() {
        close(COMPLETED);
    }

    public void error(Throwable cause) {
        if (!close(cause) && closedBy != ABANDONED) {
            Uncaught.report(cause);
        }
    }

    private boolean close(Object reason) {
        if (!CLOSED_BY.compareAndSet(this, null, reason)) {
            return false;
        }
        ring.seal();
        sealed = true;
        waiters.wakeAll();
        signalEnd();
        waiters.openGate();
        return true;
    }

    public boolean isClosed() {
        return closedBy != null;
    }

    public void subscribe(Subscriber<? super T> subscriber) {
        // Made first, so that a scheduler that refuses a worker leaves the sink to another subscriber.
        SinkOutlet<T> outlet = subscriber instanceof HostedSubscriber<?> hosted
                ? new SinkOutlet<>(hosted.host(), this, hosted.workers())
                : new SinkOutlet<>(plainHost, this, null);
        if (subscribers != null) {
            subscribers.add(outlet);
        } else if (!ONLY.compareAndSet(this, null, outlet)) {
            outlet.closeWorker();
            Inert.refuse(subscriber, "A RingSink allows one subscriber; build it with shared() for a work queue");
            return;
        }
        // Pairs with a producer's fence: it finds this subscription, or the subscription finds its item.
        VarHandle.fullFence();
        outlet.subscribe(
                subscriber,
                outlet,
                subscriber instanceof HostedSubscriber<? super T> hosted ? hosted.tryOnNext() : null);
    }

    private void signalItems() {
        SinkOutlet<T> outlet = only;
        if (outlet != null) {
            outlet.drainOrSignal();
        } else if (subscribers != null) {
            subscribers.signalWhile(hasReady);
        }
    }

    private void signalEnd() {
        if (subscribers != null) {
            subscribers.signalAll();
        } else {
            signalItems();
        }
    }

    /**
     * Takes an item, and lets in producers that wait: the subscriber may now take its time.
     *
     * <p>Resuming runs user code, which in a shared sink should not come between taking an item and sending it. So there
     * it is left to the next take, unless the sink is empty and none would come.
     */
    @Nullable
    T take() {
        T item = ring.dequeue();
        if (item != null) {
            if (mayPark) {
                // The slot is freed before we look for a waiter.
                VarHandle.fullFence();
                waiters.wakeOne();
            }
            if (subscribers == null || (isAwaited() && ring.size() == 0)) {
                resumeProducers();
            }
        }
        return item;
    }

    /** Does the resuming that an earlier take from a shared sink left undone. */
    void beforeTake() {
        if (subscribers != null) {
            resumeProducers();
        }
    }

    private boolean isAwaited() {
        return water.isHigh() || waiters.hasGate();
    }

    /** Makes up for a take that, having no fence, missed the start of high water, of a wait, or of the first put. */
    void finishTaking() {
        VarHandle.fullFence();
        if (mayPark && ring.hasRoom()) {
            waiters.wakeOne();
        }
        resumeProducers();
    }

    private void resumeProducers() {
        if (water.isHigh() && water.settle()) {
            // Even if the listener has refilled the sink by now, or those who wait might never get a turn.
            waiters.openGate();
        } else {
            openGateIfWritable();
        }
    }

    boolean hasReady() {
        return ring.peek() != null;
    }

    boolean isExhausted() {
        return sealed && ring.size() == 0;
    }

    @Nullable
    Throwable error() {
        return closedBy instanceof Throwable error ? error : null;
    }

    boolean isShared() {
        return subscribers != null;
    }

    void halted() {
        if (subscribers == null) {
            close(ABANDONED);
        }
    }

    /** What a shared sink holds stays for its other subscribers. */
    void discardHeld(SinkOutlet<T> outlet) {
        for (T item; subscribers == null && (item = take()) != null; ) {
            plainHost.tally().add(Metric.DISCARDED, 1);
            outlet.discardThrough(hasDiscardHook ? plainHost : outlet.host(), item);
        }
        finishTaking();
    }

    /** The one that leaves may have taken the last item, which those without demand need to hear of. */
    void left(SinkOutlet<T> outlet) {
        if (subscribers != null) {
            subscribers.remove(outlet);
            if (isExhausted()) {
                subscribers.signalAll();
            }
        }
    }

    public long read(Metric metric) {
        return switch (metric) {
            case CAPACITY -> ring.capacity();
            case HELD -> ring.size();
            case PAUSES -> water.pauses();
            case AWAITED -> -1;
            default -> plainHost.tally().read(metric);
        };
    }
}
