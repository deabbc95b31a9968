package io.ringflow.stream.internal;

import io.ringflow.internal.Handles;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import org.reactivestreams.Subscriber;
import org.reactivestreams.Subscription;

/**
 * The subscriber to one item's publisher. It keeps the value until the publisher completes, so that a call that goes
 * on to fail counts as failed. Whoever closes the call, by ending or aborting it, owns the value.
 *
 * <p>While the call is starting, an abort only cancels its subscription and leaves the closing to the starter. So a
 * publisher that signals from within {@code subscribe} has the state to itself, and pays for no atomic update.
 */
public class Call<R> implements Subscriber<R> {
    private static final Object ENDED = new Object();
    private static final Object ENDED_AT_ONCE = new Object();
    private static final Object ABORTED = new Object();
    private static final VarHandle STATE = Handles.field(MethodHandles.lookup(), "state", Object.class);
    private static final VarHandle STARTER = Handles.field(MethodHandles.lookup(), "starter", Thread.class);
    private static final VarHandle SUBSCRIPTION =
            Handles.field(MethodHandles.lookup(), "subscription", Subscription.class);

    private final FlatMapStage<?, R> stage;
    private final long position;
    private final Object item;

    /** The thread that is subscribing, and null once it is done. */
    private volatile @Nullable Thread starter;

    private volatile @Nullable Subscription subscription;

    /** Null, then perhaps the value, and at last one of the three reasons for closing. */
    private volatile @Nullable Object state;

    @SuppressWarnings("this-escape") // The handle only stores a field, sparing the fence of a volatile write.
    protected Call(FlatMapStage<?, R> stage, long position, Object item) {
        this.stage = stage;
        this.position = position;
        this.item = item;
        STARTER.set(this, Thread.currentThread());
    }

    protected void subscribeTo(Publisher<? extends R> publisher) {
        publisher.subscribe(this);
    }

    protected final Host host() {
        return stage.host;
    }

    long position() {
        return position;
    }

    /** Called once {@code subscribe} has returned. Returns whether the call holds a place. */
    boolean finishStarting() {
        if (state == ENDED_AT_ONCE) {
            return false;
        }
        starter = null;
        // The fence covers all that the start wrote: an abort finds this call started, or we find its cutoff.
        VarHandle.fullFence();
        if (!stage.mayStart(position)) {
            abort();
        }
        return true;
    }

    private boolean isStarting() {
        return starter == Thread.currentThread();
    }

    @Override
    public void onSubscribe(Subscription offered) {
        Objects.requireNonNull(offered, "subscription");
        if (subscription != null) {
            offered.cancel();
            return;
        }
        SUBSCRIPTION.setRelease(this, offered);
        // An abort lowers the cutoff and then looks for this call: it finds the subscription, or we find the cutoff.
        VarHandle.fullFence();
        if (stage.mayStart(position)) {
            offered.request(Long.MAX_VALUE);
        } else {
            cancelSubscription();
        }
    }

    @Override
    public void onNext(R value) {
        Object before = exchange(null, Objects.requireNonNull(value, "value"));
        if (before == ENDED || before == ENDED_AT_ONCE) {
            stage.dropItem(value);
        } else if (before != null) {
            stage.discard(value);
            if (before != ABORTED) {
                cancelSubscription();
                onError(new IllegalStateException(
                        "The publisher for item " + position + " sent a second value, but may send at most one"));
            }
        }
    }

    @Override
    public void onError(Throwable error) {
        Objects.requireNonNull(error, "error");
        Object value = close(isStarting() ? ENDED_AT_ONCE : ENDED);
        if (isClosed(value)) {
            stage.dropError(error);
            return;
        }
        discard(value);
        end(stage.failed(position, error, item));
    }

    @Override
    public void onComplete() {
        Object value = close(isStarting() ? ENDED_AT_ONCE : ENDED);
        if (!isClosed(value)) {
            end(value != null ? value : OrderedStage.NOTHING);
        }
    }

    private void end(Object outcome) {
        if (isStarting()) {
            stage.callEndedAtOnce(position, outcome);
        } else {
            stage.callEnded(position, outcome);
        }
    }

    /** Cancels the call, unless it has ended. */
    void abort() {
        if (starter != null) {
            if (!isClosed(state)) {
                cancelSubscription();
            }
            return;
        }
        Object value = close(ABORTED);
        if (!isClosed(value)) {
            stage.forget(position);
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

    private static boolean isClosed(@Nullable Object state) {
        return state == ENDED || state == ENDED_AT_ONCE || state == ABORTED;
    }

    private void cancelSubscription() {
        Subscription current = subscription;
        if (current != null && SUBSCRIPTION.getAndSet(this, Inert.SUBSCRIPTION) == current) {
            stage.cancelQuietly(current);
        }
    }

    private void discard(@Nullable Object value) {
        if (value != null) {
            stage.discard(value);
        }
    }
}
