package io.ringflow.tck;

import java.util.List;
import org.reactivestreams.Processor;
import org.reactivestreams.Subscriber;
import org.reactivestreams.Subscription;

/** Makes an identity of a processor that emits lists of one. It adds no checks, so the TCK meets the processor's own. */
record Unwrapping<T>(Processor<T, List<T>> bursts) implements Processor<T, T> {
    @Override
    public void subscribe(Subscriber<? super T> subscriber) {
        bursts.subscribe(subscriber == null ? null : new OnlyItem<>(subscriber));
    }

    @Override
    public void onSubscribe(Subscription subscription) {
        bursts.onSubscribe(subscription);
    }

    @Override
    public void onNext(T item) {
        bursts.onNext(item);
    }

    @Override
    public void onError(Throwable error) {
        bursts.onError(error);
    }

    @Override
    public void onComplete() {
        bursts.onComplete();
    }

    private record OnlyItem<T>(Subscriber<? super T> actual) implements Subscriber<List<T>> {
        @Override
        public void onSubscribe(Subscription subscription) {
            actual.onSubscribe(subscription);
        }

        @Override
        public void onNext(List<T> burst) {
            burst.forEach(actual::onNext);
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
}
