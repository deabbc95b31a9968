package io.ringflow.benchmarks;

import io.reactivex.rxjava3.core.FlowableSubscriber;
import java.util.concurrent.CompletableFuture;
import org.reactivestreams.Publisher;
import org.reactivestreams.Subscription;
import reactor.core.CoreSubscriber;

/**
 * Takes all that comes, and fails the benchmark if an item is missing or out of order. It is native to both Reactor
 * and RxJava, so that neither wraps it.
 */
final class Receiver implements CoreSubscriber<Integer>, FlowableSubscriber<Integer> {
    private final CompletableFuture<Void> end = new CompletableFuture<>();
    private final PaddedLong count = new PaddedLong();
    private final boolean checksOrder;

    Receiver(Publisher<Integer> source, boolean checksOrder) {
        this.checksOrder = checksOrder;
        source.subscribe(this);
    }

    /** Runs a stream that must give 0, 1, 2 and so on. */
    static long inOrder(Publisher<Integer> source, int expected) {
        return new Receiver(source, true).await(expected);
    }

    long await(int expected) {
        end.join();
        return Items.checkCount(count(), expected);
    }

    long count() {
        return count.getAcquire();
    }

    @Override
    public void onSubscribe(Subscription subscription) {
        subscription.request(Long.MAX_VALUE);
    }

    @Override
    public void onNext(Integer item) {
        long position = count.getPlain();
        if (checksOrder && item != position) {
            onError(new IllegalStateException("Expected " + position + ", but got " + item));
        }
        count.setRelease(position + 1);
    }

    @Override
    public void onError(Throwable error) {
        end.completeExceptionally(error);
    }

    @Override
    public void onComplete() {
        end.complete(null);
    }
}
