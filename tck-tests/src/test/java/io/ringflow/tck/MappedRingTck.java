package io.ringflow.tck;

import io.ringflow.ipc.MappedRing;
import java.io.IOException;
import java.util.function.Function;
import org.reactivestreams.Publisher;
import org.reactivestreams.Subscriber;
import org.reactivestreams.Subscription;
import org.testng.annotations.AfterClass;
import reactor.core.publisher.Flux;

/** The TCK for a mapped ring's reading end, which its writing end keeps full. */
public abstract class MappedRingTck extends PublisherTck<byte[]> {
    private final MappedRings rings = new MappedRings();
    private final Function<MappedRing, Publisher<byte[]>> view;

    MappedRingTck(Function<MappedRing, Publisher<byte[]>> view) {
        super(Skips.MULTICAST, Skips.SECOND_SUBSCRIBER);
        this.view = view;
    }

    @Override
    public Publisher<byte[]> createPublisher(long elements) {
        MappedRing ring = rings.create();
        Flux.<byte[]>generate(sink -> sink.next(new byte[8])).take(elements).subscribe(ring.subscriber(Tck.THREADS));
        Publisher<byte[]> endless = view.apply(ring);
        return subscriber -> endless.subscribe(subscriber == null ? null : new Ending(subscriber, elements));
    }

    @Override
    public Publisher<byte[]> createFailedPublisher() {
        MappedRing ring = rings.create();
        ring.close();
        return view.apply(ring);
    }

    @AfterClass(alwaysRun = true)
    public void deleteRings() throws IOException {
        rings.deleteAll();
    }

    /** A ring never completes, and most of the TCK needs an end. This adds one, and passes all else on unchecked. */
    private static final class Ending implements Subscriber<byte[]> {
        private final Subscriber<? super byte[]> actual;
        private Subscription subscription;
        private long left;

        Ending(Subscriber<? super byte[]> actual, long elements) {
            this.actual = actual;
            left = elements;
        }

        @Override
        public void onSubscribe(Subscription given) {
            subscription = given;
            actual.onSubscribe(given);
            completeIfLast();
        }

        @Override
        public void onNext(byte[] message) {
            actual.onNext(message);
            left--;
            completeIfLast();
        }

        private void completeIfLast() {
            if (left == 0) {
                subscription.cancel();
                actual.onComplete();
            }
        }

        @Override
        public void onError(Throwable error) {
            actual.onError(error);
        }

        @Override
        public void onComplete() {
            throw new AssertionError("A ring never completes");
        }
    }
}
