package io.ringflow.stress.stream;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import io.ringflow.reactor.RingFlux;
import io.ringflow.stream.LagPolicy;
import io.ringflow.stream.OfferResult;
import io.ringflow.stream.RingSink;
import java.util.concurrent.CompletableFuture;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LLL_Result;
import org.openjdk.jcstress.infra.results.LL_Result;
import org.openjdk.jcstress.infra.results.L_Result;
import org.reactivestreams.Publisher;
import reactor.core.Disposable;

/** Races of {@code putAsync} and {@code into}. */
public final class AsyncPutStress {
    private AsyncPutStress() {}

    /** A full sink, which {@code into} is to feed with one more item. */
    abstract static class IntoFixture extends SinkFixture {
        final Upstream upstream = new Upstream();
        private volatile boolean completed;

        IntoFixture() {
            super(RingSink.builder(1), 0);
            sink.offer(1);
        }

        final Disposable feed() {
            Publisher<Integer> source = subscriber -> {
                subscriber.onSubscribe(upstream);
                if (upstream.requested() > 0) {
                    subscriber.onNext(2);
                }
            };
            return RingFlux.into(sink, source)
                    .doOnDiscard(Integer.class, probe::discard)
                    .subscribe(null, null, () -> completed = true);
        }

        final boolean isCompleted() {
            return completed;
        }
    }

    @JCStressTest
    @Outcome(id = "stored, got 1 2", expect = ACCEPTABLE, desc = "The put saw the room, or was served.")
    @State
    public static class PutAgainstTake extends SinkFixture {
        private CompletableFuture<OfferResult> put;

        public PutAgainstTake() {
            super(RingSink.builder(1), 0);
            sink.offer(1);
        }

        @Actor
        public void producer() {
            put = putAsync(2);
        }

        @Actor
        public void subscriber() {
            probe.request(2);
        }

        @Arbiter
        public void outcome(LL_Result result) {
            result.r1 = story(put);
            result.r2 = probe.story();
        }
    }

    @JCStressTest
    @Outcome(id = "stored, got 1 2", expect = ACCEPTABLE, desc = "The put saw the room, or was served.")
    @State
    public static class PutAgainstBroadcastTake extends SinkFixture {
        private CompletableFuture<OfferResult> put;

        public PutAgainstBroadcastTake() {
            super(broadcast(1, LagPolicy.WAIT), 0);
            sink.offer(1);
        }

        @Actor
        public void producer() {
            put = putAsync(2);
        }

        @Actor
        public void subscriber() {
            probe.request(2);
        }

        @Arbiter
        public void outcome(LL_Result result) {
            result.r1 = story(put);
            result.r2 = probe.story();
        }
    }

    @JCStressTest
    @Outcome(id = "true, cancelled, got 1 3", expect = ACCEPTABLE, desc = "Withdrawn, and the next has its turn.")
    @Outcome(id = "false, stored, got 1 2 3", expect = ACCEPTABLE, desc = "Too late, so it is stored.")
    @State
    public static class CancelAgainstTake extends SinkFixture {
        private final CompletableFuture<OfferResult> put;

        public CancelAgainstTake() {
            super(RingSink.builder(1), 0);
            sink.offer(1);
            put = putAsync(2);
            sink.putAsync(3);
        }

        @Actor
        public void producer(LLL_Result result) {
            result.r1 = put.cancel(false);
        }

        @Actor
        public void subscriber() {
            probe.request(3);
        }

        @Arbiter
        public void outcome(LLL_Result result) {
            result.r2 = story(put);
            result.r3 = probe.story();
        }
    }

    @JCStressTest
    @Outcome(id = "CLOSED", expect = ACCEPTABLE, desc = "The put saw the close, or was told.")
    @State
    public static class PutAgainstComplete extends SinkFixture {
        private CompletableFuture<OfferResult> put;

        public PutAgainstComplete() {
            super(RingSink.builder(1), 0);
            sink.offer(1);
        }

        @Actor
        public void producer() {
            put = putAsync(2);
        }

        @Actor
        public void closer() {
            sink.complete();
        }

        @Arbiter
        public void outcome(L_Result result) {
            result.r1 = story(put);
        }
    }

    @JCStressTest
    @Outcome(id = "FULL, stored, got 1 2", expect = ACCEPTABLE, desc = "The put got the slot.")
    @Outcome(
            id = "stored, stored, got 1 (2 3|3 2)",
            expect = ACCEPTABLE,
            desc = "If it lost the slot, it got the next.")
    @State
    public static class OfferAgainstServedPut extends SinkFixture {
        private final CompletableFuture<OfferResult> put;

        public OfferAgainstServedPut() {
            super(RingSink.builder(1), 0);
            sink.offer(1);
            put = putAsync(2);
        }

        @Actor
        public void producer(LLL_Result result) {
            result.r1 = story(sink.offer(3));
        }

        @Actor
        public void subscriber() {
            probe.request(3);
        }

        @Arbiter
        public void outcome(LLL_Result result) {
            result.r2 = story(put);
            result.r3 = probe.story();
        }
    }

    @JCStressTest
    @Outcome(id = "true, true, got( discarded 2)?", expect = ACCEPTABLE, desc = "It ended, and cancelled its source.")
    @State
    public static class IntoAgainstComplete extends IntoFixture {

        @Actor
        public void feeder() {
            feed();
        }

        @Actor
        public void closer() {
            sink.complete();
        }

        @Arbiter
        public void outcome(LLL_Result result) {
            result.r1 = isCompleted();
            result.r2 = upstream.isCancelled();
            result.r3 = probe.story();
        }
    }

    @JCStressTest
    @Outcome(id = "got 1 (discarded )?2", expect = ACCEPTABLE, desc = "Stored or discarded, but not both.")
    @State
    public static class IntoCancelAgainstTake extends IntoFixture {
        private final Disposable feeding = feed();

        @Actor
        public void feeder() {
            feeding.dispose();
        }

        @Actor
        public void subscriber() {
            probe.request(2);
        }

        @Arbiter
        public void outcome(L_Result result) {
            result.r1 = probe.story();
        }
    }
}
