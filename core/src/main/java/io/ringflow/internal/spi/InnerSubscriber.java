package io.ringflow.internal.spi;

import io.ringflow.internal.EmptySubscription;
import io.ringflow.internal.Handles;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import org.reactivestreams.Subscriber;
import org.reactivestreams.Subscription;

/**
 * A job that is the subscription to one item's publisher. It keeps the value until the publisher completes, so that a job
 * that goes on to fail counts as failed. Whoever closes {@code state}, by ending or aborting the job, owns the value.
 *
 * <p>While the job is starting, an abort only cancels its subscription and leaves the closing to the starting thread. So a
 * publisher that signals from within {@code subscribe} has {@code state} to itself, and pays for no atomic update.
 *
 * <p>An adapter extends it to make it a subscriber of its own kind. A wrapper would cost a quick job a tenth of its time.
 */
public class InnerSubscriber<R> implements Subscriber<R>, Running {
    private static final Object ENDED = new Object();
    private static final Object ENDED_AT_ONCE = new Object();
    private static final Object ABORTED = new Object();
    private static final VarHandle STATE = Handles.field(MethodHandles.lookup(), "state", Object.class);
    private static final VarHandle STARTER = Handles.field(MethodHandles.lookup(), "starter", Thread.class);
    private static final VarHandle SUBSCRIPTION =
            Handles.field(MethodHandles.lookup(), "subscription", Subscription.class);

    protected final Parent<R> parent;

    private final long position;
    private final Object input;

    /** The thread that is subscribing, and null once it is done. */
    private volatile @Nullable Thread starter;

    private volatile @Nullable Subscription subscription;

    /** Null, then perhaps the value, and at last one of the three reasons for closing. */
    private volatile @Nullable Object state;

    /** Whom a job reports to. It hears of the end of each job once, unless that is aborted. */
    public interface Parent<R> {
        StageSubscription<?> stage();

        /** Whoever makes this false must then abort the job, which must have been where it looks from before its start. */
        boolean mayRun(long position);

        void completed(InnerSubscriber<R> job, @Nullable R value);

        /** The error was {@code signalled} by the publisher, or else thrown by it or by the mapper. */
        void failed(InnerSubscriber<R> job, Throwable error, boolean signalled);

        void failedAfterAbort(long position, Throwable error);
    }

    /** For the thread that will start it. The {@code input} is only kept for the parent. */
    @SuppressWarnings("this-escape") // The handle only stores a field, sparing the fence of a volatile write.
    public InnerSubscriber(Parent<R> parent, long position, Object input) {
        this.parent = parent;
        this.position = position;
        this.input = input;
        STARTER.set(this, Thread.currentThread());
    }

    /** Subscribes, or returns the publisher's value if that is known without a subscription. */
    protected @Nullable R subscribeOrGet(Publisher<? extends R> publisher) {
        publisher.subscribe(this);
        return null;
    }

    protected void firstRequest(Subscription offered) {
        offered.request(Long.MAX_VALUE);
    }

    @Override
    public final long position() {
        return position;
    }

    public final Object input() {
        return input;
    }

    /** Runs the mapper, and subscribes to its publisher. */
    public final <T> void start(Function<? super T, ? extends Publisher<? extends R>> mapper, T item) {
        R known = null;
        try {
            Publisher<? extends R> publisher = mapper.apply(item);
            if (publisher == null) {
                throw new NullPointerException("The mapper returned null for item " + position);
            }
            known = subscribeOrGet(publisher);
        } catch (Throwable thrown) {
            fail(thrown, false);
        }
        if (known != null) {
            // Nothing is running that an abort would have to find, so this needs no fence.
            STATE.setRelease(this, ENDED_AT_ONCE);
            parent.completed(this, known);
        } else if (state != ENDED_AT_ONCE) {
            finishStarting();
        }
    }

    private void finishStarting() {
        starter = null;
        // Covers all that the start wrote: the parent's abort finds this job started, or we find that it may not run.
        VarHandle.fullFence();
        if (!parent.mayRun(position)) {
            abort();
        }
    }

    /** Returns whether the calling thread is within {@link #start}. */
    public final boolean isStarting() {
        return starter == Thread.currentThread();
    }

    @Override
    public final void onSubscribe(Subscription offered) {
        Objects.requireNonNull(offered, "subscription");
        if (subscription != null) {
            offered.cancel();
            return;
        }
        SUBSCRIPTION.setRelease(this, offered);
        // The request may block. So the parent's abort finds the subscription, or we find that the job may not run.
        VarHandle.fullFence();
        if (parent.mayRun(position)) {
            firstRequest(offered);
        } else {
            cancelSubscription();
        }
    }

    protected final void request(long count) {
        try {
            Objects.requireNonNull(subscription).request(count);
        } catch (Throwable thrown) {
            cancelFor(thrown);
        }
    }

    @Override
    public void onNext(R value) {
        Object before = exchange(null, Objects.requireNonNull(value, "value"));
        if (before != null && !refuseIfClosed(value)) {
            discard(value);
            cancelFor(new IllegalStateException(
                    "The publisher for item " + position + " sent a second value, but may send at most one"));
        }
    }

    /** Disposes of a value if the job is closed, and returns whether it was. */
    protected final boolean refuseIfClosed(Object value) {
        Object seen = state;
        if (seen == ABORTED) {
            discard(value);
        } else if (isClosed(seen)) {
            parent.stage().dropItem(value);
        }
        return isClosed(seen);
    }

    @Override
    public final void onError(Throwable error) {
        fail(Objects.requireNonNull(error, "error"), true);
    }

    /** Fails a job whose publisher has not ended, and so has yet to free its resources. */
    protected final void cancelFor(Throwable thrown) {
        cancelSubscription();
        fail(thrown, false);
    }

    private void fail(Throwable error, boolean signalled) {
        Object value = close(isStarting() ? ENDED_AT_ONCE : ENDED);
        if (!isClosed(value)) {
            discard(value);
            parent.failed(this, error, signalled);
        } else if (value == ABORTED) {
            parent.failedAfterAbort(position, error);
        } else {
            parent.stage().dropError(error);
        }
    }

    @Override
    @SuppressWarnings("unchecked") // A state that is not closed is the value.
    public final void onComplete() {
        Object value = close(isStarting() ? ENDED_AT_ONCE : ENDED);
        if (!isClosed(value)) {
            parent.completed(this, (R) value);
        }
    }

    @Override
    public final void abort() {
        if (starter != null) {
            if (!isClosed()) {
                cancelSubscription();
            }
            return;
        }
        Object value = close(ABORTED);
        if (!isClosed(value)) {
            cancelSubscription();
            discard(value);
        }
    }

    /** Returns the state before. */
    private @Nullable Object close(Object reason) {
        while (true) {
            Object before = state;
            if (isClosed(before) || exchange(before, reason) == before) {
                return before;
            }
        }
    }

    private @Nullable Object exchange(@Nullable Object expected, Object next) {
        if (!isStarting()) {
            return STATE.compareAndExchange(this, expected, next);
        }
        Object before = state;
        if (before == expected) {
            STATE.setRelease(this, next);
        }
        return before;
    }

    /** Returns whether the job has ended, or was aborted. */
    public final boolean isClosed() {
        return isClosed(state);
    }

    private static boolean isClosed(@Nullable Object state) {
        return state == ENDED || state == ENDED_AT_ONCE || state == ABORTED;
    }

    private void cancelSubscription() {
        Subscription current = subscription;
        if (current != null && SUBSCRIPTION.getAndSet(this, EmptySubscription.INSTANCE) == current) {
            parent.stage().cancelQuietly(current);
        }
    }

    private void discard(@Nullable Object value) {
        if (value != null) {
            parent.stage().discard(value);
        }
    }
}
