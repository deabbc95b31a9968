package io.ringflow.ipc.internal;

import io.ringflow.ipc.MappedRing;
import io.ringflow.stream.internal.flow.PlainContext;
import io.ringflow.stream.internal.scheduling.Workers;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import org.reactivestreams.Subscriber;
import org.reactivestreams.Subscription;

/** A {@link Feeder} outside Reactor, whose end is a future. */
public final class PlainFeed implements MappedRing.Feed {
    private final Feeder feeder;
    private final CompletableFuture<Void> result = new CompletableFuture<>();

    private PlainFeed(Feeder feeder) {
        this.feeder = feeder;
    }

    public static MappedRing.Feed start(Attachment ring, Executor executor) {
        PlainFeed feed = new PlainFeed(new Feeder(ring, new PlainContext(), Workers.of(executor)));
        feed.feeder.subscribe(feed.new End(), feed.feeder, null);
        return feed;
    }

    @Override
    public CompletableFuture<Void> result() {
        return result;
    }

    @Override
    public void onSubscribe(Subscription subscription) {
        feeder.onSubscribe(subscription);
    }

    @Override
    public void onNext(byte[] message) {
        feeder.onNext(message);
    }

    @Override
    public void onError(Throwable error) {
        feeder.onError(error);
    }

    @Override
    public void onComplete() {
        feeder.onComplete();
    }

    private final class End implements Subscriber<byte[]> {
        @Override
        public void onSubscribe(Subscription subscription) {
            var unused = result.whenComplete((nothing, error) -> subscription.cancel());
        }

        @Override
        public void onNext(byte[] none) {}

        @Override
        public void onError(Throwable error) {
            result.completeExceptionally(error);
        }

        @Override
        public void onComplete() {
            result.complete(null);
        }
    }
}
