package io.ringflow.stress.stream;

import io.ringflow.stream.OrderedOptions;
import io.ringflow.stream.RingProcessors;
import org.reactivestreams.Publisher;
import org.reactivestreams.Subscriber;
import org.reactivestreams.Subscription;

/** A {@code flatMapOrdered}, or a stage like it, that has been sent its first items, and whose calls the actors end. */
abstract class FlatMapFixture extends OrderedFixture {
    private static final int MAX_ITEMS = 8;

    private final Call[] calls = new Call[MAX_ITEMS];

    FlatMapFixture(OrderedOptions options, long demand, int items) {
        this(mapper -> RingProcessors.flatMapOrdered(mapper, options), demand, items);
    }

    FlatMapFixture(Recipe<Publisher<Integer>> recipe, long demand, int items) {
        start(recipe.around(this::call), demand, items);
    }

    private Publisher<Integer> call(int item) {
        return subscriber -> {
            Call call = new Call(subscriber, new Upstream());
            calls[item - 1] = call;
            subscriber.onSubscribe(subscriptionFor(item, call.subscription()));
            whileSubscribing(item);
        };
    }

    Subscription subscriptionFor(int item, Upstream usual) {
        return usual;
    }

    void whileSubscribing(int item) {}

    final void answer(int item) {
        subscriberFor(item).onNext(item * 10);
    }

    final void finish(int item) {
        answer(item);
        complete(item);
    }

    final void complete(int item) {
        subscriberFor(item).onComplete();
    }

    final void fail(int item) {
        subscriberFor(item).onError(failure);
    }

    private Subscriber<? super Integer> subscriberFor(int item) {
        return calls[item - 1].subscriber();
    }

    final String stateOfCall(int item) {
        if (calls[item - 1] == null) {
            return "not started";
        }
        return calls[item - 1].subscription().isCancelled() ? "cancelled" : "running";
    }

    /** Returns, say, "got 10 asked 3". */
    final String progress() {
        return probe.story() + " asked " + upstream.requested();
    }

    private record Call(Subscriber<? super Integer> subscriber, Upstream subscription) {}
}
