package io.ringflow.stream.internal;

import io.ringflow.internal.Handles;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Subscriber;
import org.reactivestreams.Subscription;

/**
 * The subscriber to one item's publisher. It keeps the value until the publisher completes, so that a call that goes
 * on to fail counts as failed. Whoever closes the call, by ending or aborting it, owns the value.
 */
final class Call<R> implements Subscriber<R> {
    private static final Object ENDED = new Object();
    private static final Object ABORTED = new Object();
    private static final VarHandle STATE = Handles.field(MethodHandles.lookup(), "state", Object.class);

    private final FlatMapStage<?, R> stage;
    private final long position;
    private final Object item;

    private volatile @Nullable Subscription subscription;

    /** Null, then perhaps the value, and at last {@code ENDED} or {@code ABORTED}. */
    private volatile @Nullable Object state;

    Call(FlatMapStage<?, R> stage, long position, Object item) {
        this.stage = stage;
        this.position = position;
        this.item = item;
    }

    long position() {
        return position;
    }

    @Override
    public void onSubscribe(Subscription offered) {
        Objects.requireNonNull(offered, "subscription");
        if (subscription != null) {
            offered.cancel();
            return;
        }
        // An abort lowers the cutoff and then looks for calls and subscriptions: it finds ours, or we find the cutoff.
        subscription = offered;
        if (stage.mayStart(position)) {
            offered.request(Long.MAX_VALUE);
        } else if (!abort()) {
            offered.cancel();
        }
    }

    @Override
    public void onNext(R value) {
        Object before = STATE.compareAndExchange(this, (Object) null, (Object) Objects.requireNonNull(value, "value"));
        if (before == ENDED) {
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
        Object value = close(ENDED);
        if (isClosed(value)) {
            stage.dropError(error);
            return;
        }
        discard(value);
        stage.callEnded(position, stage.failed(position, error, item));
    }

    @Override
    public void onComplete() {
        Object value = close(ENDED);
        if (!isClosed(value)) {
            stage.callEnded(position, value != null ? value : OrderedStage.NOTHING);
        }
    }

    /** Cancels the call, unless it is closed already. */
    boolean abort() {
        Object value = close(ABORTED);
        if (isClosed(value)) {
            return false;
        }
        stage.callAborted(position);
        cancelSubscription();
        discard(value);
        return true;
    }

    /** Returns the state before. */
    private @Nullable Object close(Object reason) {
        while (true) {
            Object before = state;
            if (isClosed(before) || STATE.compareAndSet(this, before, reason)) {
                return before;
            }
        }
    }

    private static boolean isClosed(@Nullable Object state) {
        return state == ENDED || state == ABORTED;
    }

    private void cancelSubscription() {
        Subscription current = subscription;
        if (current != null) {
            stage.cancelQuietly(current);
        }
    }

    private void discard(@Nullable Object value) {
        if (value != null) {
            stage.discard(value);
        }
    }
}
