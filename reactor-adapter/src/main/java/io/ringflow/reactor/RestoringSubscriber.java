package io.ringflow.reactor;

import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Subscription;
import reactor.core.CorePublisher;
import reactor.core.CoreSubscriber;
import reactor.core.Scannable;
import reactor.core.publisher.ConnectableFlux;
import reactor.core.publisher.Operators;
import reactor.util.context.Context;

/**
 * Gives a subscriber its own ThreadLocals for a publisher's signals, which come with whatever their thread has. Those
 * from within its own {@code subscribe} or {@code request} have them already, and cost nothing, unless the publisher is
 * shared: what is upstream of the sharing restores the first subscriber's.
 */
final class RestoringSubscriber<T> implements CoreSubscriber<T>, Subscription, Scannable {
    private final CoreSubscriber<T> actual;
    private final boolean shared;

    /** Set before the subscriber is given this one. */
    private @Nullable Subscription upstream;

    /**
     * The thread that is inside {@code subscribe} or {@code request}. Each clears it on its way out, so it finds itself
     * here only during its own call, and a race costs at most a needless restoring.
     */
    private @Nullable Thread caller;

    private RestoringSubscriber(CoreSubscriber<T> actual, boolean shared) {
        this.shared = shared;
        this.actual = actual;
    }

    static <T> void subscribe(CorePublisher<? extends T> publisher, CoreSubscriber<T> subscriber) {
        RestoringSubscriber<T> restoring = new RestoringSubscriber<>(subscriber, isShared(publisher));
        restoring.call(() -> publisher.subscribe(restoring));
    }

    private static boolean isShared(Object publisher) {
        Object step = publisher;
        while (step instanceof Scannable scannable && !(step instanceof ConnectableFlux)) {
            step = scannable.scanUnsafe(Attr.PARENT);
        }
        return step instanceof ConnectableFlux;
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
        if (!shared && caller == Thread.currentThread()) {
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
