package io.ringflow.ipc.internal;

import io.ringflow.ipc.MappedRing;
import io.ringflow.stream.internal.flow.IntoStage;
import io.ringflow.stream.internal.flow.PlainContext;
import io.ringflow.stream.internal.scheduling.ExecutorScheduler;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import org.reactivestreams.Subscriber;
import org.reactivestreams.Subscription;

/** {@code into} for a lane, outside Reactor, whose end is a future. */
public final class PlainFeed implements MappedRing.Feed {
    private final IntoStage<byte[]> stage;
    private final CompletableFuture<Void> result = new CompletableFuture<>();

    private PlainFeed(IntoStage<byte[]> stage) {
        this.stage = stage;
    }

    public static MappedRing.Feed start(Attachment ring, Executor executor) {
        PlainFeed feed =
                new PlainFeed(new IntoStage<>(new PlainContext(new ExecutorScheduler(executor)), new LaneTarget(ring)));
        feed.stage.subscribe(feed.new End(), feed.stage, null);
        return feed;
    }

    @Override
    public CompletableFuture<Void> result() {
        return result;
    }

    @Override
    public void onSubscribe(Subscription subscription) {
        stage.onSubscribe(subscription);
    }

    @Override
    public void onNext(byte[] message) {
        stage.onNext(message);
    }

    @Override
    public void onError(Throwable error) {
        stage.onError(error);
    }

    @Override
    public void onComplete() {
        stage.onComplete();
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
