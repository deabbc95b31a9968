package io.ringflow.internal;

import org.reactivestreams.Subscriber;
import org.reactivestreams.Subscription;

/** A subscription that does nothing. */
public enum EmptySubscription implements Subscription {
    INSTANCE;

    /** Turns a subscriber away, in the order that rule 1.9 asks for. */
    public static void refuse(Subscriber<?> subscriber, String reason) {
        subscriber.onSubscribe(INSTANCE);
        subscriber.onError(new IllegalStateException(reason));
    }

    @Override
    public void request(long count) {}

    @Override
    public void cancel() {}
}
