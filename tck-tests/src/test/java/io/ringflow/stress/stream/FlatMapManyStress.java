package io.ringflow.stress.stream;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import io.ringflow.stream.OrderedOptions;
import io.ringflow.stream.RingProcessors;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.IntStream;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LL_Result;
import org.openjdk.jcstress.infra.results.L_Result;
import org.reactivestreams.Publisher;
import org.reactivestreams.Subscription;

/** Races in {@code flatMapManyOrdered} between a stream and the drain. */
public final class FlatMapManyStress {
    private FlatMapManyStress() {}

    /** The second stream sends a value, and stays open, while the first ends. */
    @JCStressTest
    @Outcome(id = "got 20", expect = ACCEPTABLE, desc = "The value is not left in the queue.")
    @State
    public static class ValueAgainstTurn extends FlatMapFixture {

        public ValueAgainstTurn() {
            super(streams(paced(2)), Long.MAX_VALUE, 2);
        }

        @Actor
        public void earlierStream() {
            complete(1);
        }

        @Actor
        public void laterStream() {
            answer(2);
        }

        @Arbiter
        public void outcome(L_Result result) {
            result.r1 = probe.story();
        }
    }

    /** A stream that is not first in line sends a value. */
    @JCStressTest
    @Outcome(id = "got discarded 20, cancelled", expect = ACCEPTABLE, desc = "It is discarded once.")
    @State
    public static class ValueAgainstCancel extends FlatMapFixture {

        public ValueAgainstCancel() {
            super(streams(paced(2)), Long.MAX_VALUE, 2);
        }

        @Actor
        public void stream() {
            answer(2);
        }

        @Actor
        public void subscriber() {
            probe.cancel();
        }

        @Arbiter
        public void outcome(LL_Result result) {
            result.r1 = probe.story();
            result.r2 = stateOfCall(2);
        }
    }

    /** The second stream sends enough for a refill from within its first request, while its turn comes. */
    @JCStressTest
    @Outcome(id = "serial, 56", expect = ACCEPTABLE, desc = "It was granted 32 ahead of the first 24.")
    @Outcome(id = "serial, 57", expect = ACCEPTABLE, desc = "It is 32 ahead of the 25 that left.")
    @State
    public static class FirstRequestAgainstRefill extends FlatMapFixture implements Subscription {
        private static final int REFILL = 24;

        private final AtomicReference<Thread> requester = new AtomicReference<>();
        private final AtomicLong requested = new AtomicLong();
        private volatile boolean overlapped;

        public FirstRequestAgainstRefill() {
            super(streams(paced(2)), Long.MAX_VALUE, 1);
        }

        @Override
        Subscription subscriptionFor(int item, Upstream usual) {
            return item == 1 ? usual : this;
        }

        @Override
        public void request(long count) {
            Thread other = requester.getAndSet(Thread.currentThread());
            if (other != null && other != Thread.currentThread()) {
                overlapped = true;
            }
            if (requested.getAndAdd(count) == 0) {
                IntStream.range(0, REFILL).forEach(unused -> answer(2));
                meeting.attend();
                answer(2);
            }
            requester.set(other);
        }

        @Override
        public void cancel() {}

        @Actor
        public void source() {
            stage.onNext(2);
        }

        @Actor
        public void earlierStream() {
            meeting.attend();
            complete(1);
        }

        @Arbiter
        public void outcome(LL_Result result) {
            result.r1 = overlapped ? "overlapping" : "serial";
            result.r2 = requested.get();
        }
    }

    /** A refill ends the first stream, and so makes room, after the holder of the starter's guard has looked for some. */
    @JCStressTest
    @Outcome(id = "3", expect = ACCEPTABLE, desc = "The refiller asks the source for one more.")
    @State
    public static class EndingRefillAgainstStart extends FlatMapFixture implements Subscription {
        private static final int REFILL = 24;

        private final Meeting inRefill = new Meeting();
        private final Meeting afterStart = new Meeting();
        private boolean askedBefore;

        public EndingRefillAgainstStart() {
            super(streams(eager(2).withWindow(2)), 0, 1);
            IntStream.range(0, REFILL).forEach(unused -> answer(1));
        }

        @Override
        Subscription subscriptionFor(int item, Upstream usual) {
            return item == 1 ? this : usual;
        }

        @Override
        void whileSubscribing(int item) {
            if (item == 2) {
                meeting.attend();
                inRefill.attend();
            }
        }

        @Override
        public void request(long count) {
            if (askedBefore) {
                inRefill.attend();
                afterStart.attend();
                complete(1);
            }
            askedBefore = true;
        }

        @Override
        public void cancel() {}

        @Actor
        public void source() {
            stage.onNext(2);
            afterStart.attend();
        }

        @Actor
        public void subscriber() {
            meeting.attend();
            probe.request(REFILL);
        }

        @Arbiter
        public void outcome(L_Result result) {
            result.r1 = upstream.requested();
        }
    }

    /** A request has the drain look at the first stream while that sends its last value and ends. */
    @JCStressTest
    @Outcome(id = "got 10 complete", expect = ACCEPTABLE, desc = "The end does not overtake the value.")
    @State
    public static class LastValueAgainstEnd extends FlatMapFixture {

        public LastValueAgainstEnd() {
            super(streams(paced(1)), 0, 1);
            stage.onComplete();
        }

        @Actor
        public void stream() {
            finish(1);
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

    private static Recipe<Publisher<Integer>> streams(OrderedOptions options) {
        return mapper -> RingProcessors.flatMapManyOrdered(mapper, options);
    }
}
