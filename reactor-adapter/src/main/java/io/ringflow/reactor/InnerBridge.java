package io.ringflow.reactor;

import org.reactivestreams.Subscriber;
import org.reactivestreams.Subscription;
import reactor.core.CoreSubscriber;
import reactor.util.context.Context;

/** Makes a stage's subscriber to an inner stream one of Reactor's, which has a Context and is spared its strict wrapper. */
final class InnerBridge<R> implements CoreSubscriber<R> {
    private final Subscriber<R> actual;
    private final Context context;

    InnerBridge(Subscriber<R> actual, Context context) {
        this.actual = actual;
        this.context = context;
    }

    @Override
    public Context currentContext() {
        return context;
    }

    @Override
    public void onSubscribe(Subscription subscription) {
        actual.onSubscribe(subscription);
    }

    @Override
    public void onNext(R value) {
        actual.onNext(value);
    }

    @Override
    public void onError(Throwable error) {
        actual.onError(error);
    }

    @Override
    public void onComplete() {
        actual.onComplete();
    }
}
