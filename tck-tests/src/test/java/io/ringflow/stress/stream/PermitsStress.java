package io.ringflow.stress.stream;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LL_Result;
import org.openjdk.jcstress.infra.results.L_Result;

/**
 * Races for the permits of a paced {@code flatMapOrdered}. A lost refill asks too little, and a permit freed twice too
 * much.
 */
public final class PermitsStress {
    private PermitsStress() {}

    @JCStressTest
    @Outcome(id = "got 10 20 asked 4", expect = ACCEPTABLE, desc = "Each frees one permit.")
    @State
    public static class TwoCallsFinishing extends FlatMapFixture {

        public TwoCallsFinishing() {
            super(paced(2), Long.MAX_VALUE, 2);
        }

        @Actor
        public void earlierCall() {
            finish(1);
        }

        @Actor
        public void laterCall() {
            finish(2);
        }

        @Arbiter
        public void outcome(L_Result result) {
            result.r1 = progress();
        }
    }

    @JCStressTest
    @Outcome(id = "got asked 5, got 10 20 30 asked 6", expect = ACCEPTABLE, desc = "Freed early, and not again.")
    @State
    public static class TwoCallsBehindSlowOne extends FlatMapFixture {

        public TwoCallsBehindSlowOne() {
            // No demand is left at the end, since a subscriber that waits has the permits counted afresh.
            super(paced(3), 3, 3);
        }

        @Actor
        public void earlierCall() {
            finish(2);
        }

        @Actor
        public void laterCall() {
            finish(3);
        }

        @Arbiter
        public void outcome(LL_Result result) {
            result.r1 = progress();
            finish(1);
            result.r2 = progress();
        }
    }

    @JCStressTest
    @Outcome(id = "got 10 asked [34], got 10 20 asked 4", expect = ACCEPTABLE, desc = "Freed early if it was first.")
    @State
    public static class TwoCallsForLastDemand extends FlatMapFixture {

        public TwoCallsForLastDemand() {
            super(paced(2), 1, 2);
        }

        @Actor
        public void earlierCall() {
            finish(1);
        }

        @Actor
        public void laterCall() {
            finish(2);
        }

        @Arbiter
        public void outcome(LL_Result result) {
            result.r1 = progress();
            probe.request(1);
            result.r2 = progress();
        }
    }

    @JCStressTest
    @Outcome(id = "got 10 asked 3", expect = ACCEPTABLE, desc = "Emitted, and its permit refilled.")
    @State
    public static class CallInTurnAgainstRequest extends FlatMapFixture {

        public CallInTurnAgainstRequest() {
            super(paced(2), 0, 2);
        }

        @Actor
        public void call() {
            finish(1);
        }

        @Actor
        public void subscriber() {
            probe.request(1);
        }

        @Arbiter
        public void outcome(L_Result result) {
            result.r1 = progress();
        }
    }

    @JCStressTest
    @Outcome(id = "got asked 3, got 10 20 asked 4", expect = ACCEPTABLE, desc = "The wait frees it, once.")
    @State
    public static class CallOutOfTurnAgainstRequest extends FlatMapFixture {

        public CallOutOfTurnAgainstRequest() {
            super(paced(2), 0, 2);
        }

        @Actor
        public void call() {
            finish(2);
        }

        @Actor
        public void subscriber() {
            probe.request(1);
        }

        @Arbiter
        public void outcome(LL_Result result) {
            result.r1 = progress();
            finish(1);
            probe.request(1);
            result.r2 = progress();
        }
    }
}
