package io.ringflow.stream.internal.flow;

import io.ringflow.internal.EmptySubscription;
import io.ringflow.internal.Handles;
import io.ringflow.internal.spi.StageContext;
import io.ringflow.internal.spi.StageProcessor;
import io.ringflow.internal.timing.TimeSlice;
import io.ringflow.monitor.Metric;
import io.ringflow.stream.internal.scheduling.WorkerGroup;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Arrays;
import java.util.Collections;
import java.util.EnumSet;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Subscription;

/**
 * An outlet with a source. It numbers the items that arrive, from 0, refuses those beyond its requests, and requests
 * more. That happens on one thread at a time, and never under the drain guard, because {@code request} may block.
 *
 * <p>What to request is worked out from running totals, not queued. So a thread that finds another requesting just walks
 * away, and that other one looks again when it is done.
 */
public abstract class Stage<T, R> extends Outlet<R> implements StageProcessor<T, R> {
    private static final VarHandle UPSTREAM = Handles.field(MethodHandles.lookup(), "upstream", Subscription.class);
    private static final VarHandle SOURCE_ERROR = Handles.field(MethodHandles.lookup(), "sourceError", Throwable.class);

    public final InputCounts input = new InputCounts();

    private final Set<Metric> metrics;
    private final boolean delaysErrors;

    /** Null at first, then the subscription, and {@code EmptySubscription.INSTANCE} once we have cancelled or stopped. */
    private volatile @Nullable Subscription upstream;

    private volatile boolean sourceDone;

    /** Whether it was the stage that ended the source, which may thus go on sending. Owned by the source's thread. */
    private boolean cutShort;

    /** Whoever swaps this for null signals or drops it. */
    private volatile @Nullable Throwable sourceError;

    /** The source's end, if it came during an inspection. Owned by the source's thread. */
    private @Nullable Runnable heldEnd;

    protected Stage(StageContext context, Set<Metric> metrics, boolean delaysErrors) {
        super(context);
        this.metrics = metrics;
        this.delaysErrors = delaysErrors;
    }

    /** Stores the item with this number, counts it as arrived, and has it dealt with. */
    protected abstract void accept(T item, long position);

    /** Returns how much more to request, given the total so far; 0 for nothing. Any thread may ask. */
    protected abstract long toRequest(long requestedSoFar);

    /** Looks again after the first request, which is made on the subscribing thread. */
    protected void firstRequestMade() {
        signal();
    }

    /** Called once the source has ended, unless the stage had stopped. */
    protected void sourceEnded() {
        signal();
    }

    /** Makes one request, on the one thread that is requesting. */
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
            requestMore();
            firstRequestMade();
        } else {
            subscription.cancel();
        }
    }

    @Override
    public final void onNext(T item) {
        Objects.requireNonNull(item, "item");
        long position = input.arrived();
        if (sourceDone && !cutShort) {
            dropItem(item);
        } else if (upstream == EmptySubscription.INSTANCE) {
            discard(item);
        } else if (input.isInspecting()) {
            discard(item);
            fail(new IllegalStateException("Rule 1.3: the source sent another item from within the weigher or key"
                    + " function of item " + position + ". Have it queue what is sent from within its own signals"));
        } else if (position == input.requested()) {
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
        if (sourceDone || (heldEnd != null && input.isInspecting())) {
            dropError(error);
        } else if (input.isInspecting()) {
            heldEnd = () -> onError(error);
        } else if (delaysErrors) {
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
        if (input.isInspecting()) {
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
     * rest of the source. If the context skips the item, the source is asked for another, from within its signal, as
     * Reactor does.
     */
    protected final void refuse(T item, Throwable thrown) {
        countFailure();
        Throwable error = itemFailed(thrown, item, false);
        discard(item);
        if (error == null) {
            Objects.requireNonNull(upstream).request(1);
        } else {
            cutShort = true;
            cancelSource();
            onError(error);
        }
    }

    @Override
    public final boolean delaysErrors() {
        return delaysErrors;
    }

    @Override
    public final boolean isSourceDone() {
        return sourceDone;
    }

    public final @Nullable Throwable takeSourceError() {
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
    public final void rejected(Throwable rejection) {
        withHooks(() -> context.rejected(rejection, sourceError, sourceDone ? null : newestItem()), this::fail);
    }

    /** Returns the item that arrived last, if it waits for a task. Any thread may ask. */
    protected @Nullable Object newestItem() {
        return null;
    }

    @Override
    protected void stopInput() {
        cancelSource();
    }

    @Override
    protected void release() {
        dropSourceError();
    }

    /** Cancels the source, even one that is blocked in {@code request}. What it still sends is discarded. */
    public final void cancelSource() {
        // Read before the swap. If `refuse` loses the swap to us, it sets sourceDone although the source is live.
        boolean ended = sourceDone;
        Subscription source = (Subscription) UPSTREAM.getAndSet(this, EmptySubscription.INSTANCE);
        if (source != null && !ended) {
            cancelQuietly(source);
        }
    }

    public final void countFailure() {
        context.counters().add(Metric.FAILED, 1);
    }

    /** Returns the error to signal for an item, or null to skip it. An error that Reactor rethrows is signalled too. */
    public final @Nullable Throwable itemFailed(Throwable error, Object item, boolean signalled) {
        try {
            return context.itemFailed(error, item, signalled);
        } catch (Throwable fatal) {
            return fatal;
        }
    }

    /** Drains on the calling thread, and only then requests, so that nothing that is ready waits for a blocked request. */
    protected final void drainThenRequest() {
        requestAfter(drain(TimeSlice.ENDLESS));
    }

    /** A delegated drain leaves the requesting to the guard's holder, who may be this very thread, inside the guard. */
    protected final void requestAfter(Drain drain) {
        while (drain != Drain.DELEGATED && requestMore() > 0) {}
    }

    public final boolean isRequestDue() {
        if (input.isRequesting() || sourceDone || toRequest(input.requested()) <= 0) {
            return false;
        }
        Subscription source = upstream;
        return source != null && source != EmptySubscription.INSTANCE;
    }

    /** An inline worker may be running inside this thread's own drain. The guard's holder looks when it leaves. */
    public final boolean isRequestDue(WorkerGroup workers) {
        return isRequestDue() && !(workers.runsInline() && guard.isHeld());
    }

    /** Makes one request if one is due, and returns its size. After a request the caller must look again. */
    protected final long requestMore() {
        while (isRequestDue() && input.tryStartRequesting()) {
            long count = requestExclusively();
            input.stopRequesting();
            // A drain that made room may have seen `requesting` set, and walked away. It has left the guard by then, so
            // this read makes its writes to `output` visible.
            guard.isHeld();
            if (count > 0) {
                return count;
            }
        }
        return 0;
    }

    private long requestExclusively() {
        long before = input.requested();
        long count = toRequest(before);
        if (count <= 0) {
            return 0;
        }
        input.setRequested(before + count);
        try {
            requestFrom(Objects.requireNonNull(upstream), count);
        } catch (Throwable thrown) {
            fail(thrown);
        }
        return count;
    }

    /**
     * Makes a due request on a worker's time slice, and returns whether it did. Only the items that arrive during the
     * request earn an idle spin: if they come later, the source's thread needs the core more.
     */
    public final boolean requestMore(WorkerGroup workers, TimeSlice slice) {
        long before = input.arrived();
        long count = isRequestDue(workers) ? requestMore() : 0;
        if (count > 0) {
            slice.catchUp((int) Math.min(count, input.arrived() - before));
        }
        return count > 0;
    }

    /** Returns the metrics that every stage has, and these. */
    public static Set<Metric> metricsWith(Metric... own) {
        Set<Metric> all = EnumSet.of(Metric.CAPACITY, Metric.HELD, Metric.DISCARDED, Metric.EMITTED, Metric.FAILED);
        Collections.addAll(all, own);
        return Collections.unmodifiableSet(all);
    }

    @Override
    public final Set<Metric> metrics() {
        return metrics;
    }

    @Override
    public long read(Metric metric) {
        return readShared(metric);
    }

    /** Reads a metric that is kept in the same way by every stage, or that this one does not have. */
    public final long readShared(Metric metric) {
        return switch (metric) {
            case AWAITED -> -1;
            case EMITTED -> output.passedOn();
            default -> context.counters().read(metric);
        };
    }
}
