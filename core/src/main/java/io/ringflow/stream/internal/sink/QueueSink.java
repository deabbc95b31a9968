package io.ringflow.stream.internal.sink;

import io.ringflow.internal.EmptySubscription;
import io.ringflow.internal.Handles;
import io.ringflow.internal.spi.StageContext;
import io.ringflow.monitor.Metric;
import io.ringflow.ring.Sync;
import io.ringflow.ring.Watermarks;
import io.ringflow.ring.internal.RingCore;
import io.ringflow.ring.internal.RingWater;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Subscriber;

/** A sink that gives each item to one subscriber: its only one, or any of those that share it. */
public final class QueueSink<T> extends SinkCore<T> {
    private static final Set<Metric> METRICS =
            Set.of(Metric.CAPACITY, Metric.HELD, Metric.PAUSES, Metric.DISCARDED, Metric.EMITTED);
    private static final VarHandle ONLY = Handles.field(MethodHandles.lookup(), "only", QueueOutlet.class);

    private final RingCore<T> ring;
    private final boolean hasDiscardHook;
    private final BooleanSupplier hasReady = this::hasReady;

    /** Null unless the sink is shared. */
    private final @Nullable SinkSubscribers<T> subscribers;

    /** The subscription of a sink that is not shared. It stays after its end, to discard what lands late. */
    private volatile @Nullable QueueOutlet<T> only;

    private volatile boolean sealed;

    public QueueSink(int capacity, Watermarks marks, boolean shared, @Nullable Consumer<Object> discardHook) {
        this(
                shared ? new RingCore<>(capacity, Sync.MULTI, Sync.MULTI, 0) : RingCore.forDrain(capacity, Sync.MULTI),
                marks,
                shared,
                discardHook);
    }

    private QueueSink(RingCore<T> ring, Watermarks marks, boolean shared, @Nullable Consumer<Object> discardHook) {
        super(new RingWater(ring, marks.isNone() ? defaultMarks(ring.capacity()) : marks), !marks.isNone());
        this.ring = ring;
        subscribers = shared ? new SinkSubscribers<>() : null;
        hasDiscardHook = discardHook != null;
        if (discardHook != null) {
            plainContext.onDiscard(discardHook);
        }
    }

    @Override
    boolean enqueue(T item) {
        return ring.enqueue(item);
    }

    @Override
    int enqueue(T[] items, int from, int count) {
        return ring.enqueue(items, from, 1, count);
    }

    @Override
    boolean hasRoom() {
        return ring.hasRoom();
    }

    /** A shared sink may have other subscribers, now or later. */
    @Override
    boolean isHeldUpByCaller() {
        QueueOutlet<T> outlet = only;
        return outlet != null && outlet.isRunningCaller();
    }

    @Override
    void seal() {
        ring.seal();
        sealed = true;
    }

    @Override
    void signalItems() {
        QueueOutlet<T> outlet = only;
        if (outlet != null) {
            outlet.itemStored();
        } else {
            // The item is published before we look for a subscriber.
            VarHandle.fullFence();
            signalSubscribers();
        }
    }

    private void signalSubscribers() {
        QueueOutlet<T> outlet = only;
        if (outlet != null) {
            outlet.drainOrSignal();
        } else if (subscribers != null) {
            subscribers.signalWhile(hasReady);
        }
    }

    @Override
    void signalEnd() {
        if (subscribers != null) {
            subscribers.signalAll();
        } else {
            signalSubscribers();
        }
    }

    @Override
    void checkScheduler() {
        QueueOutlet<T> outlet = only;
        if (outlet != null) {
            outlet.checkScheduler();
        }
    }

    @Override
    @Nullable
    SinkOutlet<T> join(Subscriber<? super T> subscriber, StageContext context) {
        // Made first, so that a scheduler that refuses a worker leaves the sink to another subscriber.
        QueueOutlet<T> outlet = new QueueOutlet<>(context, this);
        if (subscribers != null) {
            subscribers.add(outlet);
        } else if (!ONLY.compareAndSet(this, null, outlet)) {
            outlet.closeWorker();
            EmptySubscription.refuse(
                    subscriber,
                    "This RingSink allows one subscriber, once, so retry cannot subscribe again either. "
                            + "Build it with broadcast(...) to send every item to every subscriber, "
                            + "or with shared() to split the items between them");
            return null;
        }
        return outlet;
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
            if (findsPutWaiting()) {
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

    /** Makes up for a take that, having no fence, missed the start of high water, of a wait, or of the first put. */
    void finishTaking() {
        VarHandle.fullFence();
        admitProducers();
    }

    boolean hasReady() {
        return ring.peek() != null;
    }

    boolean isExhausted() {
        return sealed && ring.size() == 0;
    }

    boolean isShared() {
        return subscribers != null;
    }

    void halted() {
        if (subscribers == null) {
            abandon();
        }
    }

    /** What a shared sink holds stays for its other subscribers. */
    void discardHeld(QueueOutlet<T> outlet) {
        for (T item; subscribers == null && (item = take()) != null; ) {
            plainContext.counters().add(Metric.DISCARDED, 1);
            discard(outlet, item);
        }
        finishTaking();
    }

    /** An item that lands after the cancel is discarded by its producer. */
    private void discard(QueueOutlet<T> outlet, T item) {
        StageContext target = hasDiscardHook ? plainContext : outlet.context();
        target.inContext(() -> outlet.discardThrough(target, item));
    }

    /** The one that leaves may have taken the last item, which those without demand need to hear of. */
    void left(QueueOutlet<T> outlet) {
        if (subscribers != null) {
            subscribers.remove(outlet);
            if (isExhausted()) {
                subscribers.signalAll();
            }
        }
    }

    @Override
    public Set<Metric> metrics() {
        return METRICS;
    }

    @Override
    public long read(Metric metric) {
        return switch (metric) {
            case CAPACITY -> ring.capacity();
            case HELD -> ring.size();
            case EMITTED -> emitted();
            default -> super.read(metric);
        };
    }

    /** A shared sink discards nothing, so all that has left its ring was emitted. */
    private long emitted() {
        if (isShared()) {
            return ring.taken();
        }
        QueueOutlet<T> outlet = only;
        return outlet != null ? outlet.emissions().getAsLong() : 0;
    }
}
