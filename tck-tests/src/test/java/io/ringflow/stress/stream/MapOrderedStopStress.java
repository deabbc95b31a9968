package io.ringflow.stress.stream;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import io.ringflow.stream.ErrorMode;
import io.ringflow.stream.OrderedOptions;
import io.ringflow.stream.RingProcessors;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LL_Result;
import org.openjdk.jcstress.infra.results.L_Result;

/** Races in {@code mapOrdered} between a running mapper and whatever ends the stream. */
public final class MapOrderedStopStress {
    private MapOrderedStopStress() {}

    /** With no demand, each result has to be stored. */
    @JCStressTest
    @Outcome(id = "got discarded 10? 20?", expect = ACCEPTABLE, desc = "The sweep or the job discards each, once.")
    @State
    public static class SweepAgainstStore extends MapFixture {

        public SweepAgainstStore() {
            super(paced(2), 0, 2);
            meetingItem = 2;
        }

        @Actor
        public void worker() {
            tasks.runAll();
        }

        @Actor
        public void subscriber() {
            meeting.attend();
            probe.cancel();
        }

        @Arbiter
        public void outcome(L_Result result) {
            result.r1 = settle();
        }
    }

    /** The result is the next, so its job takes the guard, perhaps just after the sweep has replaced the mark it saw. */
    @JCStressTest
    @Outcome(id = "got discarded 10?", expect = ACCEPTABLE, desc = "The sweep's mark stays, so it is discarded.")
    @State
    public static class SweepAgainstTakingGuard extends OrderedFixture {
        private static final int MAX_SPINS = 500;

        private final Tasks tasks = new Tasks();

        public SweepAgainstTakingGuard() {
            OrderedOptions options = paced(1).withMaxWeight(1, this::awaitStop);
            start(RingProcessors.mapOrdered(item -> item * 10, tasks, options), 0, 1);
        }

        /** A weigher runs after the job's last look at the cutoff, and the source is cancelled just before the sweep. */
        private int awaitStop(Integer unused) {
            meeting.attend();
            for (int spins = 0; spins < MAX_SPINS && !upstream.isCancelled(); spins++) {
                Thread.onSpinWait();
            }
            return 0;
        }

        @Actor
        public void worker() {
            tasks.runAll();
        }

        @Actor
        public void subscriber() {
            meeting.attend();
            probe.cancel();
        }

        @Arbiter
        public void outcome(L_Result result) {
            tasks.runAll();
            result.r1 = probe.story();
        }
    }

    /** The sweep steals from the run that the worker is taking from, in slots that have grown. */
    @JCStressTest
    @Outcome(id = "got discarded 10? 20? 30? 40? 50? 60? 70? 80?", expect = ACCEPTABLE, desc = "Each has one taker.")
    @State
    public static class SweepAgainstRun extends MapFixture {

        public SweepAgainstRun() {
            super(eager(1).withWindow(64), 0, 8);
            meetingItem = 3;
        }

        @Actor
        public void worker() {
            tasks.runAll();
        }

        @Actor
        public void subscriber() {
            meeting.attend();
            probe.cancel();
        }

        @Arbiter
        public void outcome(L_Result result) {
            result.r1 = settle();
        }
    }

    @JCStressTest
    @Outcome(id = "got (10|discarded 10?), false", expect = ACCEPTABLE, desc = "No interrupt outlives the call.")
    @State
    public static class InterruptAgainstReturn extends MapFixture {
        private final Meeting afterCancel = new Meeting();
        private boolean interrupted;

        public InterruptAgainstReturn() {
            super(paced(1).withInterrupts(), Long.MAX_VALUE, 1);
            meetingItem = 1;
        }

        @Actor
        public void worker() {
            tasks.runAll();
            afterCancel.attend();
            interrupted = Thread.interrupted();
        }

        @Actor
        public void subscriber() {
            meeting.attend();
            probe.cancel();
            afterCancel.attend();
        }

        @Arbiter
        public void outcome(LL_Result result) {
            result.r1 = settle();
            result.r2 = interrupted;
        }
    }

    @JCStressTest
    @Outcome(
            id = "got error( discarded 2)?, counted 1 dropped 0",
            expect = ACCEPTABLE,
            desc = "One is signalled, one counted.")
    @State
    public static class TwoFailures extends TwoWorkerFixture {

        public TwoFailures() {
            super(paced(2), 2);
        }

        @Override
        void whileMapping(int item) {
            meeting.attend();
            throw failure;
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
        public void outcome(LL_Result result) {
            result.r1 = settle();
            result.r2 = losses();
        }
    }

    /** The result between the two failures must not leave in place of the first. */
    @JCStressTest
    @Outcome(
            id = "got error discarded( 1)? 20?( 3)?, counted 2 dropped 0",
            expect = ACCEPTABLE,
            desc = "Nothing passes a failed item.")
    @State
    public static class TwoFastFailures extends TwoWorkerFixture {

        public TwoFastFailures() {
            super(paced(3).withErrors(ErrorMode.FAIL_FAST), 3);
        }

        @Override
        void whileMapping(int item) {
            if (item != 2) {
                meeting.attend();
                throw failure;
            }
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
        public void outcome(LL_Result result) {
            result.r1 = settle();
            result.r2 = losses();
        }
    }
}
