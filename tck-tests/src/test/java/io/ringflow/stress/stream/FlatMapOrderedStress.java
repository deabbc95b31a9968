package io.ringflow.stress.stream;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import io.ringflow.stream.ErrorMode;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LL_Result;

/** Races in {@code flatMapOrdered} between a call and a cancel, or a failure. */
public final class FlatMapOrderedStress {
    private FlatMapOrderedStress() {}

    /** The only running call ends, which frees its permit for item 2, while the subscriber cancels. */
    @JCStressTest
    @Outcome(id = "got (10 discarded|discarded 10) 2, not started", expect = ACCEPTABLE, desc = "2 never started.")
    @Outcome(id = "got (discarded )?10, cancelled", expect = ACCEPTABLE, desc = "2 started, and was stopped.")
    @State
    public static class CompletionAgainstCancel extends FlatMapFixture {

        public CompletionAgainstCancel() {
            super(eager(1), Long.MAX_VALUE, 2);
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

    /** A call sends its value from within {@code subscribe} and stays open, while the subscriber cancels. */
    @JCStressTest
    @Outcome(id = "got discarded 1, not started", expect = ACCEPTABLE, desc = "The call never started.")
    @Outcome(id = "got discarded 10, cancelled", expect = ACCEPTABLE, desc = "Its value was discarded.")
    @State
    public static class StartAgainstCancel extends FlatMapFixture {

        public StartAgainstCancel() {
            super(eager(1), Long.MAX_VALUE, 0);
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

    @JCStressTest
    @Outcome(id = "got error, counted 1 dropped 0", expect = ACCEPTABLE, desc = "One is signalled, and one counted.")
    @State
    public static class TwoFailures extends FlatMapFixture {

        public TwoFailures() {
            super(paced(2), Long.MAX_VALUE, 2);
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

    /** The result between the two failures is ready, and must not leave in place of the first. */
    @JCStressTest
    @Outcome(
            id = "got error discarded 20, counted 2 dropped 0",
            expect = ACCEPTABLE,
            desc = "Nothing passes a failed item.")
    @State
    public static class TwoFastFailures extends FlatMapFixture {

        public TwoFastFailures() {
            super(paced(3).withErrors(ErrorMode.FAIL_FAST), Long.MAX_VALUE, 3);
            finish(2);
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
            result.r2 = losses();
        }
    }
}
