package io.ringflow.stress.stream;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import io.ringflow.stream.ErrorMode;
import java.util.concurrent.atomic.AtomicInteger;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LLL_Result;
import org.openjdk.jcstress.infra.results.LL_Result;
import org.openjdk.jcstress.infra.results.L_Result;

/** Races in {@code mapOrdered}. */
public final class MapOrderedStress {
    private MapOrderedStress() {}

    @JCStressTest
    @Outcome(id = "got discarded 1 2, true", expect = ACCEPTABLE, desc = "Both are discarded, with no worker's help.")
    @State
    public static class CancelAgainstOnNext extends MapFixture {
        public CancelAgainstOnNext() {
            super(eager(2), Long.MAX_VALUE, 1);
        }

        @Actor
        public void source() {
            stage.onNext(2);
        }

        @Actor
        public void subscriber() {
            probe.cancel();
        }

        @Arbiter
        public void outcome(LL_Result result) {
            result.r1 = probe.story();
            result.r2 = upstream.isCancelled();
        }
    }

    @JCStressTest
    @Outcome(id = "got discarded (1|10) (2|20)", expect = ACCEPTABLE, desc = "Each goes as an input or as a result.")
    @Outcome(id = "got 10 discarded (2|20)", expect = ACCEPTABLE, desc = "The cancel came between the two.")
    @Outcome(id = "got 10 20", expect = ACCEPTABLE, desc = "The cancel came last.")
    @State
    public static class CancelAgainstFinishingWorker extends MapFixture {
        public CancelAgainstFinishingWorker() {
            super(eager(1), Long.MAX_VALUE, 2);
        }

        @Actor
        public void worker() {
            tasks.runAll();
        }

        @Actor
        public void subscriber() {
            probe.cancel();
        }

        @Arbiter
        public void outcome(L_Result result) {
            result.r1 = settle();
        }
    }

    @JCStressTest
    @Outcome(id = "got 10 20 complete", expect = ACCEPTABLE, desc = "Whoever finishes last drains.")
    @State
    public static class TwoWorkersFinishing extends TwoWorkerFixture {
        public TwoWorkersFinishing() {
            super(eager(2), 2);
            stage.onComplete();
        }

        @Actor
        public void firstWorker() {
            first.run();
        }

        @Actor
        public void secondWorker() {
            second.run();
        }

        @Arbiter
        public void outcome(L_Result result) {
            result.r1 = settle();
        }
    }

    /** The window is wide enough for one worker to claim all that is left as a run, so the other has to steal. */
    @JCStressTest
    @Outcome(id = "got 10 20 30 40 50 60 70 80", expect = ACCEPTABLE, desc = "Each item has one taker.")
    @State
    public static class StealAgainstTake extends TwoWorkerFixture {
        public StealAgainstTake() {
            super(eager(2).withWindow(64), 8);
        }

        @Actor
        public void firstWorker() {
            first.run();
        }

        @Actor
        public void secondWorker() {
            second.run();
        }

        @Arbiter
        public void outcome(L_Result result) {
            result.r1 = settle();
        }
    }

    @JCStressTest
    @Outcome(id = "got 10 20", expect = ACCEPTABLE, desc = "The worker saw the item, or was woken for it.")
    @State
    public static class WakeUpAgainstGoingIdle extends MapFixture {
        private final Runnable task = tasks.take();

        public WakeUpAgainstGoingIdle() {
            super(eager(1), Long.MAX_VALUE, 1);
        }

        @Actor
        public void worker() {
            task.run();
        }

        @Actor
        public void source() {
            stage.onNext(2);
        }

        @Arbiter
        public void outcome(L_Result result) {
            result.r1 = settle();
        }
    }

    @JCStressTest
    @Outcome(id = "got 10 20, 6", expect = ACCEPTABLE, desc = "The demand is met exactly, and the room is refilled.")
    @State
    public static class RequestAgainstDrain extends MapFixture {
        public RequestAgainstDrain() {
            super(eager(1), 1, 4);
        }

        @Actor
        public void worker() {
            tasks.runAll();
        }

        @Actor
        public void subscriber() {
            probe.request(1);
        }

        @Arbiter
        public void outcome(LL_Result result) {
            result.r1 = settle();
            result.r2 = upstream.requested();
        }
    }

    @JCStressTest
    @Outcome(id = "got 10 complete", expect = ACCEPTABLE, desc = "Completion follows the result, once.")
    @State
    public static class CompleteAgainstWorker extends MapFixture {
        public CompleteAgainstWorker() {
            super(eager(1), 1, 1);
        }

        @Actor
        public void worker() {
            tasks.runAll();
        }

        @Actor
        public void source() {
            stage.onComplete();
        }

        @Arbiter
        public void outcome(L_Result result) {
            result.r1 = settle();
        }
    }

    @JCStressTest
    @Outcome(id = "got error discarded (1|10)", expect = ACCEPTABLE, desc = "The error overtook the item.")
    @Outcome(id = "got 10 error", expect = ACCEPTABLE, desc = "The result was out first.")
    @State
    public static class FailFastAgainstWorker extends MapFixture {
        public FailFastAgainstWorker() {
            super(eager(1).withErrors(ErrorMode.FAIL_FAST), 1, 1);
        }

        @Actor
        public void worker() {
            tasks.runAll();
        }

        @Actor
        public void source() {
            stage.onError(failure);
        }

        @Arbiter
        public void outcome(L_Result result) {
            result.r1 = settle();
        }
    }

    /** A stage with one permit has a second worker, to map while the source blocks the first. */
    @JCStressTest
    @Outcome(id = "got 10 20 30, mapped 1 2 3, false", expect = ACCEPTABLE, desc = "One at a time, and in order.")
    @State
    public static class OnePermitForTwoWorkers extends TwoWorkerFixture {
        private final AtomicInteger mapping = new AtomicInteger();
        private String mapped = "mapped";
        private boolean overlapped;

        public OnePermitForTwoWorkers() {
            super(eager(1), 3);
        }

        @Override
        void whileMapping(int item) {
            if (mapping.incrementAndGet() > 1) {
                overlapped = true;
            }
            mapped += " " + item;
            mapping.decrementAndGet();
        }

        @Actor
        public void firstWorker() {
            first.run();
        }

        @Actor
        public void secondWorker() {
            second.run();
        }

        @Arbiter
        public void outcome(LLL_Result result) {
            result.r1 = settle();
            result.r2 = mapped;
            result.r3 = overlapped;
        }
    }

    @JCStressTest
    @Outcome(id = "got 10 20, [4-6]", expect = ACCEPTABLE, desc = "Both permits are refilled, plus any allowance.")
    @State
    public static class PacedArrivalAgainstGoingIdle extends MapFixture {

        public PacedArrivalAgainstGoingIdle() {
            super(paced(2), Long.MAX_VALUE, 1);
            meetingItem = 1;
        }

        @Actor
        public void worker() {
            tasks.runAll();
        }

        @Actor
        public void source() {
            meeting.attend();
            stage.onNext(2);
        }

        @Arbiter
        public void outcome(LL_Result result) {
            result.r1 = settle();
            result.r2 = upstream.requested();
        }
    }

    @JCStressTest
    @Outcome(id = "got 10, [23]", expect = ACCEPTABLE, desc = "The permit is refilled, plus any allowance.")
    @State
    public static class PacedRequestAgainstGoingIdle extends MapFixture {

        public PacedRequestAgainstGoingIdle() {
            super(paced(1), 0, 1);
            meetingItem = 1;
        }

        @Actor
        public void worker() {
            tasks.runAll();
        }

        @Actor
        public void subscriber() {
            meeting.attend();
            probe.request(1);
        }

        @Arbiter
        public void outcome(LL_Result result) {
            result.r1 = settle();
            result.r2 = upstream.requested();
        }
    }
}
