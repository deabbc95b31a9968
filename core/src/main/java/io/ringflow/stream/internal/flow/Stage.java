package io.ringflow.stream.internal.flow;

import io.ringflow.internal.Handles;
import io.ringflow.internal.timing.TimeSlice;
import io.ringflow.monitor.Metric;
import io.ringflow.stream.internal.scheduling.Work;
import io.ringflow.stream.internal.scheduling.WorkerGroup;
import io.ringflow.stream.internal.scheduling.Workers;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Arrays;
import java.util.Collections;
import java.util.EnumSet;
import java.util.Objects;
import java.util.Set;
import java.util.function.Supplier;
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
    private static final VarHandle UPSTREAM = Handles.field(MethodHandles.lookup(), "upstream", Subscription.class);
    private static final VarHandle SOURCE_ERROR = Handles.field(MethodHandles.lookup(), "sourceError", Throwable.class);

    /** Null at first, then the subscription, and {@code EmptySubscription.INSTANCE} once we have cancelled or stopped. */
    private volatile @Nullable Subscription upstream;

    private volatile boolean sourceDone;

    /** Whether it was the stage that ended the source, which may thus go on sending. Owned by the source's thread. */
    private boolean cutShort;

    /** Whoever swaps this for null signals or drops it. */
    private volatile @Nullable Throwable sourceError;

    /** The source's end, if it came during an inspection. Owned by the source's thread. */
    private @Nullable Runnable heldEnd;

    protected Stage(StageContext host) {
        super(host);
    }

    /** Stores the item with this number, counts it as arrived, and has it dealt with. */
    protected abstract void accept(T item, long position);

    /** Returns how much more to request, given the total so far; 0 for nothing. Any thread may ask. */
    protected abstract long toRequest(long requestedSoFar);

    /** Returns whether the source's error waits for what is held. */
    public boolean delaysErrors() {
        return true;
    }

    /** Returns whether a function of the user's, such as a mapper or a weigher, may run on the source's thread. */
    public boolean callsUserCodeOnArrival() {
        return false;
    }

    /** Called once the stage has its source. */
    protected void beforeFirstRequest() {}

    /** Looks again after the first request, which is made on the subscribing thread. */
    protected void firstRequestMade() {
        signal();
    }

    /** Called once the source has ended, unless the stage had stopped. */
    protected void sourceEnded() {
        signal();
    }

    /** Makes one request, on the feeding thread. */
    protected void requestFrom(Subscription source, long count) {
        source.request(count);
    }

    @Override
    protected void signal() {
        drainThenRequest();
    }

    @Override
    public final void onSubscribe(Subscription subscription) {
        Objects.requireNonNull(subscription, "subscription");
        if (UPSTREAM.compareAndSet(this, null, subscription)) {
            beforeFirstRequest();
            feed();
            firstRequestMade();
        } else {
            subscription.cancel();
        }
    }

    @Override
    public final void onNext(T item) {
        Objects.requireNonNull(item, "item");
        long position = cursors.arrived();
        if (sourceDone && !cutShort) {
            dropItem(item);
        } else if (upstream == EmptySubscription.INSTANCE) {
            discard(item);
        } else if (cursors.isInspecting()) {
            discard(item);
            fail(new IllegalStateException("Rule 1.3: the source sent another item from within the weigher or key"
                    + " function of item " + position + ". Have it queue what is sent from within its own signals"));
        } else if (position == cursors.requested()) {
            discard(item);
            overflowed("The source ignored demand: it sent item " + (position + 1) + " when only " + position
                    + " had been requested");
        } else {
            accept(item, position);
            if (heldEnd != null) {
                releaseEnd(heldEnd);
            }
        }
    }

    private void releaseEnd(Runnable end) {
        heldEnd = null;
        end.run();
    }

    @Override
    public final void onError(Throwable error) {
        Objects.requireNonNull(error, "error");
        if (sourceDone || (heldEnd != null && cursors.isInspecting())) {
            dropError(error);
        } else if (cursors.isInspecting()) {
            heldEnd = () -> onError(error);
        } else if (delaysErrors()) {
            sourceError = error;
            onComplete();
        } else {
            // Rule 2.3 forbids cancelling it now. It counts as done only after the stop, or a drain might complete.
            upstream = EmptySubscription.INSTANCE;
            fail(error);
            sourceDone = true;
        }
    }

    @Override
    public final void onComplete() {
        if (cursors.isInspecting()) {
            heldEnd = heldEnd != null ? heldEnd : this::onComplete;
            return;
        }
        sourceDone = true;
        if (isStopped()) {
            dropSourceError();
        } else {
            sourceEnded();
        }
    }

    /**
     * For {@link #accept}, to discard an item that has failed before it was counted. The error takes the place of the
     * rest of the source. If the host skips the item, the source is asked for another, from within its signal, as
     * Reactor does.
     */
    protected final void refuse(T item, Throwable thrown) {
        countFailure();
        Throwable error = itemFailed(thrown, item);
        discard(item);
        if (error == null) {
            Objects.requireNonNull(upstream).request(1);
        } else {
            cutShort = true;
            cancelSource();
            onError(error);
        }
    }

    public final boolean isSourceDone() {
        return sourceDone;
    }

    protected final @Nullable Throwable takeSourceError() {
        return sourceError == null ? null : (Throwable) SOURCE_ERROR.getAndSet(this, (Throwable) null);
    }

    private void dropSourceError() {
        Throwable lost = takeSourceError();
        if (lost != null && !isSuppressedIn(error(), lost)) {
            dropError(lost);
        }
    }

    private static boolean isSuppressedIn(@Nullable Throwable outcome, Throwable lost) {
        return outcome != null && Arrays.asList(outcome.getSuppressed()).contains(lost);
    }

    /** The source's error stays where it is until the stop: a drain that found none would complete. */
    @Override
    protected final Throwable errorFor(Throwable rejection) {
        return host.rejected(rejection, sourceError, sourceDone ? null : newestItem());
    }

    /** Returns the item that arrived last, if it waits for a task. Any thread may ask. */
    protected @Nullable Object newestItem() {
        return null;
    }

    @Override
    protected void halt() {
        cancelSource();
    }

    @Override
    protected void release() {
        dropSourceError();
    }

    /** Cancels the source, even one that is blocked in {@code request}. What it still sends is discarded. */
    protected final void cancelSource() {
        // Read before the swap: a refusal that loses the swap to us goes on to set sourceDone, though the source is
        // live.
        boolean ended = sourceDone;
        Subscription source = (Subscription) UPSTREAM.getAndSet(this, EmptySubscription.INSTANCE);
        if (source != null && !ended) {
            cancelQuietly(source);
        }
    }

    public final void cancelQuietly(Subscription subscription) {
        try {
            subscription.cancel();
        } catch (Throwable thrown) {
            dropError(thrown);
        }
    }

    public final void countFailure() {
        host.counters().add(Metric.FAILED, 1);
    }

    /** Returns the error to signal for an item, or null to skip it. An error that Reactor rethrows is signalled too. */
    public final @Nullable Throwable itemFailed(Throwable error, Object item) {
        try {
            return host.itemFailed(error, item);
        } catch (Throwable fatal) {
            return fatal;
        }
    }

    /** Drains on the calling thread, and only then feeds, so that nothing that is ready waits for a blocked request. */
    protected final void drainThenRequest() {
        requestAfter(drain(TimeSlice.ENDLESS));
    }

    /** A delegated drain leaves the feeding to the guard's holder, who may be this very thread, inside the guard. */
    protected void requestAfter(Drain drain) {
        while (drain != Drain.DELEGATED && feed() > 0) {}
    }

    protected final boolean isRequestDue() {
        if (cursors.isRequesting() || sourceDone || toRequest(cursors.requested()) <= 0) {
            return false;
        }
        Subscription source = upstream;
        return source != null && source != EmptySubscription.INSTANCE;
    }

    /** An inline lane may be running inside this thread's own drain. The guard's holder looks when it leaves. */
    protected final boolean isRequestDue(WorkerGroup feeders) {
        return isRequestDue() && !(feeders.runsInline() && cursors.isHeld());
    }

    /** Makes one request if one is due, and returns its size. After a request the caller must look again. */
    protected final long feed() {
        while (isRequestDue() && cursors.tryStartFeeding()) {
            long count = feedExclusively();
            cursors.stopFeeding();
            // A drain that made room may have seen us feeding and walked away. This makes its room visible.
            cursors.isHeld();
            if (count > 0) {
                return count;
            }
        }
        return 0;
    }

    private long feedExclusively() {
        long before = cursors.requested();
        long count = toRequest(before);
        if (count <= 0) {
            return 0;
        }
        cursors.setRequested(before + count);
        try {
            requestFrom(Objects.requireNonNull(upstream), count);
        } catch (Throwable thrown) {
            fail(thrown);
        }
        return count;
    }

    /** Feeds on a lane's time. Only items that arrive meanwhile count: else the source's thread needs the core more. */
    protected final boolean feed(WorkerGroup feeders, TimeSlice slice) {
        long before = cursors.arrived();
        long count = isRequestDue(feeders) ? feed() : 0;
        if (count > 0) {
            slice.catchUp((int) Math.min(count, cursors.arrived() - before));
        }
        return count > 0;
    }

    /** Makes a crew of one lane that only feeds. Its job finds that crew through {@code published}, once it is woken. */
    protected final WorkerGroup newFeedingCrew(Workers workers, Supplier<WorkerGroup> published) {
        return WorkerGroup.borrowing(workers, this, 1, () -> new Work() {
            @Override
            public boolean step(TimeSlice slice) {
                return feed(published.get(), slice);
            }

            @Override
            public boolean hasWork() {
                return isRequestDue(published.get());
            }
        });
    }

    /** Returns the metrics that every stage has, and these. */
    public static Set<Metric> metricsWith(Metric... own) {
        Set<Metric> all = EnumSet.of(Metric.CAPACITY, Metric.HELD, Metric.DISCARDED, Metric.EMITTED, Metric.FAILED);
        Collections.addAll(all, own);
        return Collections.unmodifiableSet(all);
    }

    @Override
    public long read(Metric metric) {
        return switch (metric) {
            case AWAITED -> -1;
            case EMITTED -> cursors.passedOn();
            default -> host.counters().read(metric);
        };
    }
}
