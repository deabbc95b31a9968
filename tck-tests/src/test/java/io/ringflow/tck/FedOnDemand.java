package io.ringflow.tck;

import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.reactivestreams.Publisher;
import org.reactivestreams.Subscriber;
import org.reactivestreams.Subscription;

/**
 * Starts a hot publisher's producer at the first request, by when the TCK has all its subscribers in place, and stops it
 * at the last cancel. Unlike Reactor's operators, it enforces no rule on the publisher's behalf.
 */
final class FedOnDemand<T> implements Publisher<T> {
    private final Publisher<T> hot;
    private final Runnable start;
    private final Runnable stop;
    private final AtomicBoolean started = new AtomicBoolean();
    private final AtomicInteger subscribers = new AtomicInteger();

    FedOnDemand(Publisher<T> hot, Runnable start, Runnable stop) {
        this.hot = hot;
        this.start = start;
        this.stop = stop;
    }

    /** Even a null is left to the publisher to refuse. */
    @Override
    public void subscribe(Subscriber<? super T> subscriber) {
        subscribers.incrementAndGet();
        hot.subscribe(subscriber == null ? null : new Relay(subscriber));
    }

    private final class Relay implements Subscriber<T>, Subscription {
        private final Subscriber<? super T> subscriber;
        private final AtomicBoolean cancelled = new AtomicBoolean();
        private volatile Subscription subscription;

        Relay(Subscriber<? super T> subscriber) {
            this.subscriber = subscriber;
        }

        @Override
        public void onSubscribe(Subscription offered) {
            subscription = offered;
            subscriber.onSubscribe(this);
        }

        @Override
        public void onNext(T item) {
            subscriber.onNext(item);
        }

        @Override
        public void onError(Throwable error) {
            subscriber.onError(error);
        }

        @Override
        public void onComplete() {
            subscriber.onComplete();
        }

        @Override
        public void request(long count) {
            subscription.request(count);
            if (!started.getAndSet(true)) {
                start.run();
            }
        }

        @Override
        public void cancel() {
            subscription.cancel();
            if (!cancelled.getAndSet(true) && subscribers.decrementAndGet() == 0) {
                stop.run();
            }
        }
    }
}
