package io.ringflow.stress.stream;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import io.ringflow.monitor.Metric;
import io.ringflow.reactor.RingFlux;
import io.ringflow.stream.LagPolicy;
import io.ringflow.stream.OfferResult;
import java.util.concurrent.CompletableFuture;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LLL_Result;
import org.openjdk.jcstress.infra.results.LL_Result;
import org.openjdk.jcstress.infra.results.L_Result;
import org.reactivestreams.Subscription;

/** Races in a broadcast sink. */
public final class BroadcastStress {
    private BroadcastStress() {}

    /** The first item leaves the guard with the shared drain. */
    @JCStressTest
    @Outcome(id = "OK, got 1 2 complete", expect = ACCEPTABLE, desc = "Accepted, so it precedes the seal.")
    @Outcome(id = "CLOSED, got 1 complete", expect = ACCEPTABLE, desc = "Refused.")
    @State
    public static class OfferAgainstComplete extends SinkFixture {

        public OfferAgainstComplete() {
            super(broadcast(2, LagPolicy.WAIT), Long.MAX_VALUE);
            sink.offer(1);
        }

        @Actor
        public void producer(LL_Result result) {
            result.r1 = sink.offer(2);
        }

        @Actor
        public void closer() {
            sink.complete();
        }

        @Arbiter
        public void outcome(LL_Result result) {
            result.r2 = probe.story();
        }
    }

    @JCStressTest
    @Outcome(id = "2, got 1 2 complete", expect = ACCEPTABLE, desc = "The seal comes after the whole burst.")
    @Outcome(id = "0, got complete", expect = ACCEPTABLE, desc = "Refused.")
    @State
    public static class BurstAgainstComplete extends SinkFixture {

        public BurstAgainstComplete() {
            super(broadcast(4, LagPolicy.WAIT), Long.MAX_VALUE);
        }

        @Actor
        public void producer(LL_Result result) {
            result.r1 = sink.offerBurst(new Integer[] {1, 2}, 0, 2);
        }

        @Actor
        public void closer() {
            sink.complete();
        }

        @Arbiter
        public void outcome(LL_Result result) {
            result.r2 = probe.story();
        }
    }

    @JCStressTest
    @Outcome(id = "got 1 2 3, got 1 2 3", expect = ACCEPTABLE, desc = "The burst came first, for both.")
    @Outcome(id = "got 3 1 2, got 3 1 2", expect = ACCEPTABLE, desc = "The offer came first, for both.")
    @State
    public static class BurstAgainstOffer extends SinkFixture {
        private final Probe other;

        public BurstAgainstOffer() {
            super(broadcast(4, LagPolicy.WAIT), Long.MAX_VALUE);
            other = join(Long.MAX_VALUE);
        }

        @Actor
        public void burst() {
            sink.offerBurst(new Integer[] {1, 2}, 0, 2);
        }

        @Actor
        public void producer() {
            sink.offer(3);
        }

        @Arbiter
        public void outcome(LL_Result result) {
            result.r1 = probe.story();
            result.r2 = other.story();
        }
    }

    @JCStressTest
    @Outcome(id = "got 1 complete", expect = ACCEPTABLE, desc = "The seal carries the item whose slot it takes.")
    @State
    public static class SealAgainstRead extends SinkFixture {

        public SealAgainstRead() {
            super(broadcast(1, LagPolicy.WAIT), 0);
            sink.offer(1);
        }

        @Actor
        public void subscriber() {
            probe.request(1);
        }

        @Actor
        public void closer() {
            sink.complete();
        }

        @Arbiter
        public void outcome(L_Result result) {
            result.r1 = probe.story();
        }
    }

    /** The joiner requests late, so it depends on the floor to keep its items. */
    @JCStressTest
    @Outcome(id = "got 1 2 3, got( 1)? 2 3", expect = ACCEPTABLE, desc = "It starts at an item that is kept.")
    @Outcome(id = "got 1 2 3, got 3", expect = ACCEPTABLE, desc = "It joined after both.")
    @State
    public static class JoinAgainstSweep extends SinkFixture {
        private final Probe joiner = new Probe(0);

        public JoinAgainstSweep() {
            super(broadcast(4, LagPolicy.WAIT), Long.MAX_VALUE);
        }

        @Actor
        public void producer() {
            sink.offer(1);
            sink.offer(2);
        }

        @Actor
        public void joiner() {
            sink.subscribe(joiner);
        }

        @Arbiter
        public void outcome(LL_Result result) {
            sink.offer(3);
            joiner.request(3);
            result.r1 = probe.story();
            result.r2 = joiner.story();
        }
    }

    @JCStressTest
    @Outcome(id = "got complete", expect = ACCEPTABLE, desc = "One of the two finds the other.")
    @State
    public static class JoinAgainstComplete extends SinkFixture {
        private final Probe joiner = new Probe(0);

        public JoinAgainstComplete() {
            super(broadcast(2, LagPolicy.WAIT), 0);
        }

        @Actor
        public void closer() {
            sink.complete();
        }

        @Actor
        public void joiner() {
            sink.subscribe(joiner);
        }

        @Arbiter
        public void outcome(L_Result result) {
            result.r1 = joiner.story();
        }
    }

    @JCStressTest
    @Outcome(id = "stored", expect = ACCEPTABLE, desc = "One of them saw that both had moved.")
    @State
    public static class CursorAgainstCursor extends SinkFixture {
        private final Probe other;
        private final CompletableFuture<OfferResult> put;

        public CursorAgainstCursor() {
            super(broadcast(1, LagPolicy.WAIT), 0);
            other = join(0);
            sink.offer(1);
            put = putAsync(2);
        }

        @Actor
        public void first() {
            probe.request(1);
        }

        @Actor
        public void second() {
            other.request(1);
        }

        @Arbiter
        public void outcome(L_Result result) {
            result.r1 = story(put);
        }
    }

    @JCStressTest
    @Outcome(id = "stored, got 1 2", expect = ACCEPTABLE, desc = "One of them saw that neither holds the floor.")
    @State
    public static class CursorAgainstLeave extends SinkFixture {
        private final Probe other;
        private final CompletableFuture<OfferResult> put;

        public CursorAgainstLeave() {
            super(broadcast(1, LagPolicy.WAIT), 0);
            other = join(0);
            sink.offer(1);
            put = putAsync(2);
        }

        @Actor
        public void reader() {
            probe.request(2);
        }

        @Actor
        public void leaver() {
            other.cancel();
        }

        @Arbiter
        public void outcome(LL_Result result) {
            result.r1 = story(put);
            result.r2 = probe.story();
        }
    }

    @JCStressTest
    @Outcome(id = "stored", expect = ACCEPTABLE, desc = "The put saw the room, or was served.")
    @State
    public static class LeaveAgainstPut extends SinkFixture {
        private CompletableFuture<OfferResult> put;

        public LeaveAgainstPut() {
            super(broadcast(1, LagPolicy.WAIT), 0);
            sink.offer(1);
        }

        @Actor
        public void producer() {
            put = putAsync(2);
        }

        @Actor
        public void leaver() {
            probe.cancel();
        }

        @Arbiter
        public void outcome(L_Result result) {
            result.r1 = story(put);
        }
    }

    @JCStressTest
    @Outcome(id = "got 1 2, 0", expect = ACCEPTABLE, desc = "It read the item in time.")
    @Outcome(id = "got 2, 1", expect = ACCEPTABLE, desc = "It was overtaken, and that was counted.")
    @State
    public static class SkipAgainstRead extends SinkFixture {

        public SkipAgainstRead() {
            super(broadcast(1, LagPolicy.SKIP), 0);
            sink.offer(1);
        }

        @Actor
        public void reader() {
            probe.request(2);
        }

        @Actor
        public void producer() {
            sink.offer(2);
        }

        @Arbiter
        public void outcome(LL_Result result) {
            result.r1 = probe.story();
            result.r2 = sink.read(Metric.SKIPPED);
        }
    }

    @JCStressTest
    @Outcome(id = "got 1 2", expect = ACCEPTABLE, desc = "It read the item in time.")
    @Outcome(id = "got( 1| 1 2)? error", expect = ACCEPTABLE, desc = "It was overtaken, and has no gap.")
    @State
    public static class DisconnectAgainstRead extends SinkFixture {

        public DisconnectAgainstRead() {
            super(broadcast(1, LagPolicy.DISCONNECT), 0);
            sink.offer(1);
        }

        @Actor
        public void reader() {
            probe.request(2);
        }

        @Actor
        public void producer() {
            sink.offer(2);
        }

        @Arbiter
        public void outcome(L_Result result) {
            result.r1 = probe.story();
        }
    }

    @JCStressTest
    @Outcome(id = "got 1", expect = ACCEPTABLE, desc = "One of the two finds the other.")
    @State
    public static class OfferAgainstRequest extends SinkFixture {

        public OfferAgainstRequest() {
            super(broadcast(2, LagPolicy.SKIP), 0);
        }

        @Actor
        public void producer() {
            sink.offer(1);
        }

        @Actor
        public void subscriber() {
            probe.request(1);
        }

        @Arbiter
        public void outcome(L_Result result) {
            result.r1 = probe.story();
        }
    }

    /** The drain keeps the guard after the first item, and runs out of demand at the second. */
    @JCStressTest
    @Outcome(id = "got 1 2 3", expect = ACCEPTABLE, desc = "The request was not lost with the guard.")
    @State
    public static class SharedDrainAgainstRequest extends SinkFixture {

        public SharedDrainAgainstRequest() {
            super(broadcast(4, LagPolicy.WAIT), 2);
            sink.offer(1);
        }

        @Actor
        public void producer() {
            sink.offerBurst(new Integer[] {2, 3}, 0, 2);
        }

        @Actor
        public void subscriber() {
            probe.request(1);
        }

        @Arbiter
        public void outcome(L_Result result) {
            result.r1 = probe.story();
        }
    }

    /** The echo offers from within {@code onNext}, and its request may come just as it leaves the shared drain. */
    @JCStressTest
    @Outcome(id = "false", expect = ACCEPTABLE, desc = "The drain did not run one subscriber ahead of the other.")
    @State
    public static class SharedDrainAgainstEcho extends SinkFixture {
        private static final int ECHOES = 4;

        private Subscription echo;
        private Thread producer;
        private boolean producerWasRefused;

        public SharedDrainAgainstEcho() {
            super(broadcast(2, LagPolicy.WAIT), Long.MAX_VALUE);
            RingFlux.from(sink).subscribe(this::offerNext, null, null, subscription -> echo = subscription);
            echo.request(1);
        }

        private void offerNext(int item) {
            if (item < ECHOES && !sink.offer(item + 1).accepted() && Thread.currentThread() == producer) {
                producerWasRefused = true;
            }
        }

        @Actor
        public void producer(L_Result result) {
            producer = Thread.currentThread();
            sink.offer(0);
            result.r1 = producerWasRefused;
        }

        @Actor
        public void subscriber() {
            echo.request(ECHOES);
        }
    }

    @JCStressTest
    @Outcome(id = "got 1( 2)?, got 1 2, 0", expect = ACCEPTABLE, desc = "The other goes on, and nothing is held.")
    @State
    public static class SharedDrainAgainstCancel extends SinkFixture {
        private final Probe other;

        public SharedDrainAgainstCancel() {
            super(broadcast(2, LagPolicy.WAIT), Long.MAX_VALUE);
            other = join(Long.MAX_VALUE);
            sink.offer(1);
        }

        @Actor
        public void producer() {
            sink.offer(2);
        }

        @Actor
        public void subscriber() {
            probe.cancel();
        }

        @Arbiter
        public void outcome(LLL_Result result) {
            result.r1 = probe.story();
            result.r2 = other.story();
            result.r3 = sink.size();
        }
    }

    /** An illegal request is a stop like a cancel, but its signal shows that the subscription wound down. */
    @JCStressTest
    @Outcome(id = "got 1( 2)? error", expect = ACCEPTABLE, desc = "The drain gave the guard back.")
    @State
    public static class SharedDrainAgainstFailure extends SinkFixture {

        public SharedDrainAgainstFailure() {
            super(broadcast(2, LagPolicy.WAIT), Long.MAX_VALUE);
            sink.offer(1);
        }

        @Actor
        public void producer() {
            sink.offer(2);
        }

        @Actor
        public void subscriber() {
            probe.request(0);
        }

        @Arbiter
        public void outcome(L_Result result) {
            result.r1 = probe.story();
        }
    }
}
