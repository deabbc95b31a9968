package io.ringflow.stress.stream;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import io.ringflow.monitor.Metric;
import io.ringflow.reactor.RingFlux;
import io.ringflow.ring.Watermarks;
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
import reactor.core.scheduler.Schedulers;

/** Races in {@code RingSink}. */
public final class SinkStress {
    private SinkStress() {}

    /** A sink of two slots, whose subscriber has yet to request. */
    abstract static class Fixture extends SinkFixture {
        final Failure failure = new Failure();

        Fixture() {
            super(RingSink.builder(2), 0);
        }
    }

    @JCStressTest
    @Outcome(id = "OK, got 1 complete", expect = ACCEPTABLE, desc = "Accepted, so it comes out first.")
    @Outcome(id = "CLOSED, got complete", expect = ACCEPTABLE, desc = "Refused.")
    @State
    public static class OfferAgainstComplete extends SinkFixture {

        public OfferAgainstComplete() {
            super(RingSink.builder(2), Long.MAX_VALUE);
        }

        @Actor
        public void producer(LL_Result result) {
            result.r1 = sink.offer(1);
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
    @Outcome(id = "0", expect = ACCEPTABLE, desc = "A discarded item never shows as emitted.")
    @State
    public static class ReadingAgainstDiscard {
        private final RingSink<Integer> sink = RingSink.builder(2).build();

        public ReadingAgainstDiscard() {
            sink.offer(1);
        }

        @Actor
        public void reader(L_Result result) {
            result.r1 = sink.read(Metric.EMITTED);
        }

        @Actor
        public void subscriber() {
            Probe probe = new Probe(0);
            sink.subscribe(probe);
            probe.cancel();
        }
    }

    @JCStressTest
    @Outcome(id = "OK, got (discarded )?1", expect = ACCEPTABLE, desc = "Accepted, so delivered or discarded.")
    @Outcome(id = "CLOSED, got", expect = ACCEPTABLE, desc = "Refused, so still the caller's.")
    @State
    public static class OfferAgainstCancel {
        private final Probe probe = Probe.unbounded();
        private final RingSink<Integer> sink =
                RingSink.builder(2).onDiscard(probe::discard).build();

        public OfferAgainstCancel() {
            sink.subscribe(probe);
        }

        @Actor
        public void producer(LL_Result result) {
            result.r1 = sink.offer(1);
        }

        @Actor
        public void subscriber() {
            probe.cancel();
        }

        @Arbiter
        public void outcome(LL_Result result) {
            result.r2 = probe.story();
        }
    }

    @JCStressTest
    @Outcome(id = "got 1", expect = ACCEPTABLE, desc = "One of the two finds the other.")
    @State
    public static class OfferAgainstSubscribe {
        private final RingSink<Integer> sink = RingSink.builder(2).build();
        private final Probe probe = Probe.unbounded();

        @Actor
        public void producer() {
            sink.offer(1);
        }

        @Actor
        public void subscriber() {
            sink.subscribe(probe);
        }

        @Arbiter
        public void outcome(L_Result result) {
            result.r1 = probe.story();
        }
    }

    /** A lost wake-up leaves the producer parked, which jcstress reports as a timeout. */
    @JCStressTest
    @Outcome(id = "got 1 2", expect = ACCEPTABLE, desc = "The producer saw the room, or was woken for it.")
    @State
    public static class PutAgainstTake extends SinkFixture {

        public PutAgainstTake() {
            super(RingSink.builder(1), 0);
            sink.offer(1);
        }

        @Actor
        public void producer() {
            try {
                sink.put(2);
            } catch (InterruptedException interrupt) {
                throw new AssertionError("The producer was never woken", interrupt);
            }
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

    /** The second item reaches the high mark unless the subscriber has taken the first. The sink ends up empty. */
    @JCStressTest
    @Outcome(id = "got 1 2, heard( high low)?, true", expect = ACCEPTABLE, desc = "Every pause has its resume.")
    @State
    public static class PauseAgainstResume {
        private final Pauses pauses = new Pauses();
        private final RingSink<Integer> sink = RingSink.builder(2)
                .watermarks(Watermarks.of(0, 2).withListener(pauses))
                .build();
        private final Probe probe = new Probe(0);
        private CompletableFuture<Void> writable;

        public PauseAgainstResume() {
            sink.subscribe(probe);
            sink.offer(1);
        }

        @Actor
        public void producer() {
            sink.offer(2);
            writable = sink.whenWritable().toCompletableFuture();
        }

        @Actor
        public void subscriber() {
            probe.request(2);
        }

        @Arbiter
        public void outcome(LLL_Result result) {
            result.r1 = probe.story();
            result.r2 = pauses.story();
            result.r3 = writable.isDone();
        }
    }

    @JCStressTest
    @Outcome(id = "got 1 2", expect = ACCEPTABLE, desc = "The worker saw the item, or was woken for it.")
    @State
    public static class WakeUpAgainstGoingIdle {
        private final Tasks tasks = new Tasks();
        private final RingSink<Integer> sink = RingSink.builder(4).build();
        private final Probe probe = Probe.unbounded();
        private final Runnable task;

        public WakeUpAgainstGoingIdle() {
            RingFlux.from(sink, Schedulers.fromExecutor(tasks)).subscribe(probe);
            sink.offer(1);
            task = tasks.take();
        }

        @Actor
        public void worker() {
            task.run();
        }

        @Actor
        public void producer() {
            sink.offer(2);
        }

        @Arbiter
        public void outcome(L_Result result) {
            tasks.runAll();
            result.r1 = probe.story();
        }
    }

    @JCStressTest
    @Outcome(id = "got 1 complete, got complete", expect = ACCEPTABLE, desc = "Both hear of the end, demand or not.")
    @State
    public static class SharedLastItemAgainstComplete extends SinkFixture {
        private final Probe bystander = join(0);

        public SharedLastItemAgainstComplete() {
            super(RingSink.builder(2).shared(), 0);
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
        public void outcome(LL_Result result) {
            result.r1 = probe.story();
            result.r2 = bystander.story();
        }
    }

    @JCStressTest
    @Outcome(id = "got error, dropped 0", expect = ACCEPTABLE, desc = "Signalled.")
    @Outcome(
            id = "got, dropped 1",
            expect = ACCEPTABLE,
            desc = "The sink took it, and the cancel came before the signal.")
    @Outcome(id = "got, dropped 0", expect = ACCEPTABLE, desc = "The subscriber had gone, so it goes nowhere.")
    @State
    public static class ErrorAgainstCancel extends Fixture {

        @Actor
        public void closer() {
            sink.error(failure);
        }

        @Actor
        public void subscriber() {
            probe.cancel();
        }

        @Arbiter
        public void outcome(LL_Result result) {
            result.r1 = probe.story();
            result.r2 = failure.story();
        }
    }

    /** The sink has taken the error, which waits behind an item. So it must be signalled or dropped. */
    @JCStressTest
    @Outcome(id = "got 1 error, dropped 0", expect = ACCEPTABLE, desc = "Signalled.")
    @Outcome(id = "got( 1)?, dropped 1", expect = ACCEPTABLE, desc = "Dropped.")
    @State
    public static class HeldErrorAgainstCancel extends Fixture {

        public HeldErrorAgainstCancel() {
            sink.offer(1);
            sink.error(failure);
        }

        @Actor
        public void requester() {
            probe.request(1);
        }

        @Actor
        public void subscriber() {
            probe.cancel();
        }

        @Arbiter
        public void outcome(LL_Result result) {
            result.r1 = probe.story();
            result.r2 = failure.story();
        }
    }
}
