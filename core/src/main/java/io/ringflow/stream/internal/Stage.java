package io.ringflow.stream.internal;

import io.ringflow.internal.Handles;
import io.ringflow.internal.PaddedLong;
import io.ringflow.monitor.Metric;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Subscriber;
import org.reactivestreams.Subscription;

/**
 * An outlet with a source. It numbers the items that arrive, refuses those beyond its requests, and <em>feeds</em>:
 * it requests more, from one thread at a time and never under the drain guard, because {@code request} may block.
 *
 * <p>What to request is worked out from the stage's cursors, not queued. So a thread that finds another feeding just
 * walks away, and the feeder looks again when it is done.
 */
public abstract class Stage<T, R> extends Outlet<R> implements Subscriber<T> {
    private static final int PREFETCH_SPAN = 256;
    private static final VarHandle UPSTREAM = Handles.field(MethodHandles.lookup(), "upstream", Subscription.class);
    private static final VarHandle SOURCE_ERROR = Handles.field(MethodHandles.lookup(), "sourceError", Throwable.class);

    /** How many items were accepted. Written by {@link #accept}, on the source's thread. */
    final PaddedLong arrived = new PaddedLong();

    /** The total that was requested. Written by the feeder, ahead of the request. */
    private final PaddedLong requested = new PaddedLong();

    /** 1 while a thread is feeding. Apart from the fields that every item reads. */
    private final PaddedLong feeding = new PaddedLong();

    /** Null at first, then the subscription, and {@code Inert.SUBSCRIPTION} once we have cancelled or stopped. */
    private volatile @Nullable Subscription upstream;

    private volatile boolean sourceDone;

    /** Whoever swaps this for null signals or drops it. */
    @SuppressWarnings("UnusedVariable") // Read through its handle.
    private volatile @Nullable Throwable sourceError;

    Stage(Host host) {
        super(host);
    }

    /** Stores the item with this number, advances {@link #arrived} past it, and has it dealt with. */
    abstract void accept(T item, long position);

    /** Returns how much more to request, given the total so far; 0 for nothing. Any thread may ask. */
    abstract long shortfall(long requestedSoFar);

    /** Returns whether the source's error waits for what is held. */
    public boolean delaysErrors() {
        return true;
    }

    /** Makes the first request, on the subscribing thread. */
    void start() {
        pump();
    }

    /** Called once the source has ended, unless the stage had stopped. */
    void sourceEnded() {
        signal();
    }

    /** Makes one request, on the feeding thread. */
    void requestFrom(Subscription source, long count) {
        source.request(count);
    }

    @Override
    void signal() {
        pump();
    }

    @Override
    public final void onSubscribe(Subscription subscription) {
        Objects.requireNonNull(subscription, "subscription");
        if (UPSTREAM.compareAndSet(this, null, subscription)) {
            start();
        } else {
            subscription.cancel();
        }
    }

    @Override
    public final void onNext(T item) {
        Objects.requireNonNull(item, "item");
        long position = arrived.getPlain();
        if (sourceDone) {
            dropItem(item);
        } else if (upstream == Inert.SUBSCRIPTION) {
            discard(item);
        } else if (position == requested.getVolatile()) {
            discard(item);
            fail(host.overflow("The source ignored demand: it sent item " + (position + 1) + " when only " + position
                    + " had been requested"));
        } else {
            accept(item, position);
        }
    }

    @Override
    public final void onError(Throwable error) {
        Objects.requireNonNull(error, "error");
        if (sourceDone) {
            dropError(error);
        } else if (delaysErrors()) {
            sourceError = error;
            onComplete();
        } else {
            // Rule 2.3 forbids cancelling it now. It counts as done only after the stop, or a drain might complete.
            upstream = Inert.SUBSCRIPTION;
            fail(error);
            sourceDone = true;
        }
    }

    @Override
    public final void onComplete() {
        sourceDone = true;
        if (isStopped()) {
            dropSourceError();
        } else {
            sourceEnded();
        }
    }

    public final boolean isSourceDone() {
        return sourceDone;
    }

    final @Nullable Throwable takeSourceError() {
        return (Throwable) SOURCE_ERROR.getAndSet(this, (Throwable) null);
    }

    private void dropSourceError() {
        Throwable error = takeSourceError();
        if (error != null) {
            dropError(error);
        }
    }

    @Override
    void halt() {
        cancelSource();
    }

    @Override
    void release() {
        dropSourceError();
    }

    /** Cancels the source, even one that is blocked in {@code request}. What it still sends is discarded. */
    final void cancelSource() {
        Subscription source = (Subscription) UPSTREAM.getAndSet(this, Inert.SUBSCRIPTION);
        if (source != null && !sourceDone) {
            cancelQuietly(source);
        }
    }

    final void cancelQuietly(Subscription subscription) {
        try {
            subscription.cancel();
        } catch (Throwable thrown) {
            dropError(thrown);
        }
    }

    /** Returns the error to signal for an item, or null to skip it. An error that Reactor rethrows is signalled too. */
    final @Nullable Throwable itemFailed(Throwable error, Object item) {
        try {
            return host.itemFailed(error, item);
        } catch (Throwable fatal) {
            return fatal;
        }
    }

    /** Drains and feeds by turns on the calling thread, until neither has anything to do. */
    final void pump() {
        pumpAfter(drain(TimeSlice.ENDLESS));
    }

    /** A delegated drain leaves the feeding to the guard's holder, who may be this very thread, inside the guard. */
    final void pumpAfter(Drain first) {
        Drain drain = first;
        while (drain != Drain.DELEGATED && (feed() > 0 || drain == Drain.UNFINISHED)) {
            drain = drain(TimeSlice.ENDLESS);
        }
    }

    final long requested() {
        return requested.getVolatile();
    }

    /** Returns how many slots from this position are worth prefetching: now and then, those of the next requested items. */
    final int prefetchSpan(long position) {
        return (position & (PREFETCH_SPAN - 1)) == 0 ? (int) Math.min(PREFETCH_SPAN, requested() - position) : 0;
    }

    final boolean isFeeding() {
        return feeding.getVolatile() != 0;
    }

    final boolean isFeedDue() {
        if (shortfall(requested()) <= 0 || isFeeding() || sourceDone) {
            return false;
        }
        // An inline lane may be running inside this thread's own drain. The guard's holder looks when it leaves.
        if (runsInline() && guard.isHeld()) {
            return false;
        }
        Subscription source = upstream;
        return source != null && source != Inert.SUBSCRIPTION;
    }

    /** Makes one request if one is due, and returns its size. After a request the caller must look again. */
    final long feed() {
        while (isFeedDue() && feeding.compareAndSet(0, 1)) {
            long count = feedExclusively();
            feeding.setVolatile(0);
            // A drain that made room may have seen us feeding and walked away. This makes its room visible.
            guard.isHeld();
            if (count > 0) {
                return count;
            }
        }
        return 0;
    }

    private long feedExclusively() {
        long before = requested();
        long count = shortfall(before);
        if (count > 0) {
            requested.setVolatile(before + count);
            try {
                requestFrom(Objects.requireNonNull(upstream), count);
            } catch (Throwable thrown) {
                fail(thrown);
            }
        }
        return count;
    }

    /** Returns a job that only feeds, so that a source that blocks in {@code request} holds up no other lane. */
    final Job feedJob() {
        return new Job() {
            @Override
            public boolean step(TimeSlice slice) {
                return feed(slice);
            }

            @Override
            public boolean hasWork() {
                return isFeedDue();
            }
        };
    }

    /** Feeds on a lane's time. Only items that arrive meanwhile count: else the source's thread needs the core more. */
    final boolean feed(TimeSlice slice) {
        long before = arrived.getAcquire();
        long count = feed();
        if (count > 0) {
            slice.catchUp((int) Math.min(count, arrived.getAcquire() - before));
        }
        return count > 0;
    }

    @Override
    public long read(Metric metric) {
        return metric == Metric.AWAITED ? -1 : host.tally().read(metric);
    }
}
