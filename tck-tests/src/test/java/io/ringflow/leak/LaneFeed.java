package io.ringflow.leak;

import io.ringflow.ipc.MappedRing;
import io.ringflow.reactor.RingFlux;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import org.reactivestreams.Publisher;
import org.reactivestreams.Subscriber;
import org.reactivestreams.Subscription;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Operators;

/** One writer of a mapped ring: a source that goes through {@code into}, or to the plain subscriber. */
final class LaneFeed extends RingEnd {
    /** Only {@code into} has a discard hook. */
    private final boolean inReactor;

    private final Source source;
    private final Publisher<Void> feed;
    private final Tenant tenant;
    private volatile Item last;

    LaneFeed(Scene scene, Messages messages, MappedRing ring, int index, int writers) {
        super(scene, messages, ring, writers > 1 && scene.random.nextBoolean());
        inReactor = scene.random.nextBoolean();
        tenant = scene.tenant("writer " + index, inReactor);
        source = new Source(scene, index, writers, positionOf(Fault.SOURCE_ERROR));
        Flux<byte[]> bytes =
                tenant.watch("source", Flux.from(source.outlet(venue)).map(this::send));
        feed = inReactor ? into(bytes) : plain(bytes);
    }

    /** The referee's own hook would get the bytes, and it takes only items. */
    private Publisher<Void> into(Flux<byte[]> bytes) {
        return RingFlux.into(ring, bytes, venue.scheduler())
                .contextWrite(context -> Operators.enableOnDiscard(tenant.context(), this::discard));
    }

    private Publisher<Void> plain(Flux<byte[]> bytes) {
        Executor executor = venue.executor();
        return Mono.create(end -> {
            MappedRing.Feed lane = ring.subscriber(executor);
            CompletableFuture<Void> result = lane.result();
            end.onCancel(() -> result.cancel(false));
            var unused = result.handle((nothing, error) -> {
                if (error == null) {
                    end.success();
                } else if (!result.isCancelled()) {
                    end.error(error);
                }
                return null;
            });
            bytes.subscribe(new Direct(lane));
        });
    }

    @Override
    void start() {
        refereed(tenant, feed).subscribe(this);
    }

    private byte[] send(Item item) {
        last = item;
        strikeIfDue();
        return messages.of(item.number);
    }

    boolean hasClosedItsSource() {
        return source.isClosed();
    }

    /** It is asked for each message only once the last is stored, so it can hold no other. */
    private void discard(Object message) {
        tenant.expectAt("discard hook");
        if (messages.numberOf((byte[]) message) != last.number) {
            scene.ledger.report("A message was discarded though " + last + " had been asked for");
        }
        scene.ledger.settle(last, Item.Fate.DISCARDED);
    }

    boolean endedWithItsSource() {
        return ending() == Ending.COMPLETED || ending() == Ending.SOURCE_ERROR;
    }

    /** Whether this one may go missing without a word: the plain subscriber lets go of what it holds at a fault. */
    boolean mayDrop(Item item) {
        return !inReactor && item == last && !endedWithItsSource();
    }

    @Override
    int progress() {
        return last == null ? -1 : last.number;
    }

    @Override
    public String toString() {
        return (inReactor ? "into" : "subscriber") + super.toString() + ", from " + source;
    }

    /** Reactor would wrap a plain subscriber in one that defers its first request, which may then overlap the second. */
    private record Direct(Subscriber<byte[]> lane) implements CoreSubscriber<byte[]> {
        @Override
        public void onSubscribe(Subscription subscription) {
            lane.onSubscribe(subscription);
        }

        @Override
        public void onNext(byte[] message) {
            lane.onNext(message);
        }

        @Override
        public void onError(Throwable error) {
            lane.onError(error);
        }

        @Override
        public void onComplete() {
            lane.onComplete();
        }
    }
}
