package io.ringflow.stress.stream;

import io.ringflow.stream.OrderedOptions;
import io.ringflow.stream.RingProcessors;
import java.util.ArrayList;
import java.util.List;
import org.reactivestreams.Publisher;
import org.reactivestreams.Subscriber;

/** A {@code flatMapOrdered} that has been sent its first items, and whose calls the actors end. */
abstract class FlatMapFixture extends OrderedFixture {
    private final List<Call> calls = new ArrayList<>();

    FlatMapFixture(OrderedOptions options, long demand, int items) {
        start(RingProcessors.flatMapOrdered(this::call, options), demand, items);
    }

    private Publisher<Integer> call(int item) {
        return subscriber -> {
            Call call = new Call(subscriber, new Upstream());
            calls.add(call);
            subscriber.onSubscribe(call.subscription());
            whileSubscribing(item);
        };
    }

    void whileSubscribing(int item) {}

    final void answer(int item) {
        subscriberFor(item).onNext(item * 10);
    }

    final void finish(int item) {
        answer(item);
        subscriberFor(item).onComplete();
    }

    final void fail(int item) {
        subscriberFor(item).onError(failure);
    }

    private Subscriber<? super Integer> subscriberFor(int item) {
        return calls.get(item - 1).subscriber();
    }

    final String stateOfCall(int item) {
        if (calls.size() < item) {
            return "not started";
        }
        return calls.get(item - 1).subscription().isCancelled() ? "cancelled" : "running";
    }

    /** Returns, say, "got 10 asked 3". */
    final String progress() {
        return probe.story() + " asked " + upstream.requested();
    }

    private record Call(Subscriber<? super Integer> subscriber, Upstream subscription) {}
}
