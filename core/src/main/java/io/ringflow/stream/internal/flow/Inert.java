package io.ringflow.stream.internal.flow;

import org.reactivestreams.Subscriber;
import org.reactivestreams.Subscription;

/** A subscription that does nothing. */
public enum Inert implements Subscription {
    SUBSCRIPTION;

    /** Turns a subscriber away, in the order that rule 1.9 asks for. */
    public static void refuse(Subscriber<?> subscriber, String reason) {
        subscriber.onSubscribe(SUBSCRIPTION);
        subscriber.onError(new IllegalStateException(reason));
    }

    @Override
    public void request(long count) {}

    @Override
    public void cancel() {}
}
