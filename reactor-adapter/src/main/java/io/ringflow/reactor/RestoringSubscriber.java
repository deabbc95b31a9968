package io.ringflow.reactor;

import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Subscription;
import reactor.core.CorePublisher;
import reactor.core.CoreSubscriber;
import reactor.core.Scannable;
import reactor.core.publisher.Operators;
import reactor.util.context.Context;

/**
 * Gives a subscriber its own ThreadLocals for each signal that does not come from within its own call. A publisher that
 * is shared, or from another library, signals with whatever its thread has. One that answers at once costs nothing.
 */
final class RestoringSubscriber<T> implements CoreSubscriber<T>, Subscription, Scannable {
    private final CoreSubscriber<T> actual;

    /** Set before the subscriber is given this one. */
    private @Nullable Subscription upstream;

    /**
     * The thread that is inside {@code subscribe} or {@code request}. Each clears it on its way out, so it finds itself
     * here only during its own call, and a race costs at most a needless restoring.
     */
    private @Nullable Thread caller;

    private RestoringSubscriber(CoreSubscriber<T> actual) {
        this.actual = actual;
    }

    static <T> void subscribe(CorePublisher<? extends T> publisher, CoreSubscriber<T> subscriber) {
        RestoringSubscriber<T> restoring = new RestoringSubscriber<>(subscriber);
        restoring.call(() -> publisher.subscribe(restoring));
    }

    private void call(Runnable call) {
        boolean nested = caller == Thread.currentThread();
        caller = Thread.currentThread();
        try {
            call.run();
        } finally {
            caller = nested ? Thread.currentThread() : null;
        }
    }

    private void signal(Runnable signal) {
        if (caller == Thread.currentThread()) {
            signal.run();
        } else {
            Propagation.runInContext(signal, currentContext());
        }
    }

    @Override
    public Context currentContext() {
        return actual.currentContext();
    }

    @Override
    public void onSubscribe(Subscription subscription) {
        if (Operators.validate(upstream, subscription)) {
            upstream = subscription;
            signal(() -> actual.onSubscribe(this));
        }
    }

    @Override
    public void onNext(T value) {
        signal(() -> actual.onNext(value));
    }

    @Override
    public void onError(Throwable error) {
        signal(() -> actual.onError(error));
    }

    @Override
    public void onComplete() {
        signal(actual::onComplete);
    }

    @Override
    public void request(long count) {
        call(() -> Objects.requireNonNull(upstream).request(count));
    }

    @Override
    public void cancel() {
        Objects.requireNonNull(upstream).cancel();
    }

    @Override
    @SuppressWarnings("rawtypes") // As Scannable declares it.
    public @Nullable Object scanUnsafe(Attr key) {
        if (key == Attr.PARENT) return upstream;
        return key == Attr.ACTUAL ? actual : null;
    }
}
