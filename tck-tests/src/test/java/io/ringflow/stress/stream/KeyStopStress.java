package io.ringflow.stress.stream;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import io.ringflow.stream.ErrorMode;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LL_Result;
import org.openjdk.jcstress.infra.results.L_Result;

/** Races in the keyed stages against a failure or a cancel. */
public final class KeyStopStress {
    private KeyStopStress() {}

    @JCStressTest
    @Outcome(id = "got error discarded 2, not started", expect = ACCEPTABLE, desc = "Item 2 never starts.")
    @State
    public static class SuccessorAgainstFailure extends FlatMapFixture {

        public SuccessorAgainstFailure() {
            super(ByKey.orderedCalls("aa", paced(2)), Long.MAX_VALUE, 1);
        }

        @Actor
        public void call() {
            fail(1);
        }

        @Actor
        public void source() {
            stage.onNext(2);
        }

        @Arbiter
        public void outcome(LL_Result result) {
            result.r1 = probe.story();
            result.r2 = stateOfCall(2);
        }
    }

    /** The failure that loses has no cutoff to rely on, since the winner may not have stopped the stage yet. */
    @JCStressTest
    @Outcome(id = "got error discarded 2, not started", expect = ACCEPTABLE, desc = "Item 2 never starts.")
    @State
    public static class SuccessorAgainstTwoFailures extends FlatMapFixture {

        public SuccessorAgainstTwoFailures() {
            super(ByKey.orderedCalls("aab", eager(3).withErrors(ErrorMode.FAIL_FAST)), Long.MAX_VALUE, 3);
        }

        @Actor
        public void earlierCall() {
            fail(1);
        }

        @Actor
        public void laterCall() {
            fail(3);
        }

        @Arbiter
        public void outcome(LL_Result result) {
            result.r1 = probe.story();
            result.r2 = stateOfCall(2);
        }
    }

    /** The failure that loses may be set aside with no earlier item left, and still must not be passed on. */
    @JCStressTest
    @Outcome(id = "got error, counted 1 dropped 0", expect = ACCEPTABLE, desc = "One is signalled, and one counted.")
    @State
    public static class TwoFastFailuresUnordered extends FlatMapFixture {

        public TwoFastFailuresUnordered() {
            super(ByKey.unorderedCalls("ab", paced(2).withErrors(ErrorMode.FAIL_FAST)), Long.MAX_VALUE, 2);
        }

        @Actor
        public void earlierCall() {
            fail(1);
        }

        @Actor
        public void laterCall() {
            fail(2);
        }

        @Arbiter
        public void outcome(LL_Result result) {
            result.r1 = probe.story();
            result.r2 = losses();
        }
    }

    /** A failure may draw its turn ahead of an earlier item. */
    @JCStressTest
    @Outcome(id = "got 10 error", expect = ACCEPTABLE, desc = "The error waits for it.")
    @State
    public static class FailureAgainstEarlierResult extends FlatMapFixture {

        public FailureAgainstEarlierResult() {
            super(ByKey.unorderedCalls("ab", paced(2)), Long.MAX_VALUE, 2);
        }

        @Actor
        public void earlierCall() {
            finish(1);
        }

        @Actor
        public void laterCall() {
            fail(2);
        }

        @Arbiter
        public void outcome(L_Result result) {
            result.r1 = probe.story();
        }
    }

    /** The end of item 1 releases item 2 while the subscriber cancels. */
    @JCStressTest
    @Outcome(id = "got (10 discarded|discarded 10) 2, not started", expect = ACCEPTABLE, desc = "2 never started.")
    @Outcome(id = "got (discarded )?10, cancelled", expect = ACCEPTABLE, desc = "2 started, and was stopped.")
    @State
    public static class StartAgainstCancel extends FlatMapFixture {

        public StartAgainstCancel() {
            super(ByKey.orderedCalls("aa", eager(2)), Long.MAX_VALUE, 2);
        }

        @Actor
        public void call() {
            finish(1);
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

    @JCStressTest
    @Outcome(id = "got discarded 1", expect = ACCEPTABLE, desc = "The item was never mapped.")
    @Outcome(id = "got discarded 10", expect = ACCEPTABLE, desc = "Its result was discarded.")
    @State
    public static class WorkerStartAgainstCancel extends MapFixture {

        public WorkerStartAgainstCancel() {
            super(ByKey.orderedMap("a", eager(1)), 0, 1);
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

    /** There is no demand, so the result has to be stored. */
    @JCStressTest
    @Outcome(id = "got discarded 1", expect = ACCEPTABLE, desc = "The worker came too late to meet.")
    @Outcome(id = "got discarded 10", expect = ACCEPTABLE, desc = "It is discarded once.")
    @State
    public static class ResultAgainstCancel extends MapFixture {

        public ResultAgainstCancel() {
            super(ByKey.unorderedMap("a", eager(1)), 0, 1);
            meetingItem = 1;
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

    /** The item finds its key free, and so bypasses the queue. Its call sends a value and stays open. */
    @JCStressTest
    @Outcome(id = "got discarded 1, not started", expect = ACCEPTABLE, desc = "It never started.")
    @Outcome(id = "got discarded 10, cancelled", expect = ACCEPTABLE, desc = "Its value was discarded.")
    @State
    public static class ArrivalAgainstCancel extends FlatMapFixture {

        public ArrivalAgainstCancel() {
            super(ByKey.unorderedCalls("a", paced(1)), Long.MAX_VALUE, 0);
        }

        @Override
        void whileSubscribing(int item) {
            answer(item);
        }

        @Actor
        public void source() {
            stage.onNext(1);
        }

        @Actor
        public void subscriber() {
            probe.cancel();
        }

        @Arbiter
        public void outcome(LL_Result result) {
            result.r1 = probe.story();
            result.r2 = stateOfCall(1);
        }
    }

    /** Item 1 runs on, so the failure of item 2 halts the stage without stopping it. */
    @JCStressTest
    @Outcome(
            id = "got( discarded 3)?, not started|got, cancelled",
            expect = ACCEPTABLE,
            desc = "Item 3 is not left running.")
    @State
    public static class ArrivalAgainstHalt extends FlatMapFixture {

        public ArrivalAgainstHalt() {
            super(ByKey.orderedCalls("abc", paced(3)), Long.MAX_VALUE, 2);
        }

        @Actor
        public void source() {
            stage.onNext(3);
        }

        @Actor
        public void call() {
            fail(2);
        }

        @Arbiter
        public void outcome(LL_Result result) {
            result.r1 = probe.story();
            result.r2 = stateOfCall(3);
        }
    }
}
