package io.ringflow.stress.stream;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LL_Result;
import org.openjdk.jcstress.infra.results.L_Result;

/** Races in the keyed stages as a key passes from one job to the next. */
public final class KeyHandOverStress {
    private KeyHandOverStress() {}

    /** Item 2 arrives, and parks or finds its key idle, while the call of item 1 ends. */
    @JCStressTest
    @Outcome(id = "got 10 asked 3, running", expect = ACCEPTABLE, desc = "It starts, and neither permit is lost.")
    @State
    public static class ParkingAgainstEnd extends FlatMapFixture {

        public ParkingAgainstEnd() {
            super(ByKey.orderedCalls("aa", paced(2).withMaxWindow(2)), Long.MAX_VALUE, 1);
        }

        @Actor
        public void call() {
            finish(1);
        }

        @Actor
        public void source() {
            stage.onNext(2);
        }

        @Arbiter
        public void outcome(LL_Result result) {
            result.r1 = progress();
            result.r2 = stateOfCall(2);
        }
    }

    /** One worker looks at item 2 while the other maps item 1. */
    @JCStressTest
    @Outcome(id = "got 10 20, 12", expect = ACCEPTABLE, desc = "Each job saw what the one before wrote.")
    @State
    public static class ParkingOnWorkerAgainstEnd extends TwoWorkerFixture {
        private int jobs;

        public ParkingOnWorkerAgainstEnd() {
            super(ByKey.orderedMap("aa", eager(2)), 2);
        }

        @Override
        void whileMapping(int item) {
            jobs = jobs * 10 + item;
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
            result.r2 = jobs;
        }
    }

    /** The source goes on to map its item, so only the key can order the two jobs. */
    @JCStressTest
    @Outcome(id = "got 10 20, 12", expect = ACCEPTABLE, desc = "Each job saw what the one before wrote.")
    @State
    public static class ArrivalAgainstIdleKey extends MapFixture {
        private final Runnable task = tasks.take();
        private int jobs;

        public ArrivalAgainstIdleKey() {
            super(ByKey.unorderedMap("aa", eager(2)), Long.MAX_VALUE, 1);
            meetingItem = 1;
        }

        @Override
        void whileMapping(int item) {
            jobs = jobs * 10 + item;
        }

        @Actor
        public void worker() {
            task.run();
        }

        @Actor
        public void source() {
            meeting.attend();
            stage.onNext(2);
            tasks.runAll();
        }

        @Arbiter
        public void outcome(LL_Result result) {
            result.r1 = settle();
            result.r2 = jobs;
        }
    }

    /** The call of item 2 ends as it starts, so it would overtake a job that had yet to draw its turn. */
    @JCStressTest
    @Outcome(id = "got 10 20", expect = ACCEPTABLE, desc = "They leave in order.")
    @State
    public static class TwoResultsOfOneKey extends FlatMapFixture {

        public TwoResultsOfOneKey() {
            super(ByKey.unorderedCalls("aa", eager(2)), Long.MAX_VALUE, 1);
        }

        @Override
        void whileSubscribing(int item) {
            if (item == 2) {
                finish(item);
            }
        }

        @Actor
        public void call() {
            finish(1);
        }

        @Actor
        public void source() {
            stage.onNext(2);
        }

        @Arbiter
        public void outcome(L_Result result) {
            result.r1 = probe.story();
        }
    }

    /** Item 2 has parked, and both permits are taken. One is freed while an item with a new key arrives. */
    @JCStressTest
    @Outcome(id = "running, not started", expect = ACCEPTABLE, desc = "The earlier item gets the permit.")
    @State
    public static class SuccessorAgainstNewKey extends FlatMapFixture {

        public SuccessorAgainstNewKey() {
            super(ByKey.orderedCalls("aabc", eager(2)), Long.MAX_VALUE, 3);
        }

        @Actor
        public void call() {
            finish(1);
        }

        @Actor
        public void source() {
            stage.onNext(4);
        }

        @Arbiter
        public void outcome(LL_Result result) {
            result.r1 = stateOfCall(2);
            result.r2 = stateOfCall(4);
        }
    }

    /** Two calls end at once, and each has a successor parked on it. */
    @JCStressTest
    @Outcome(id = "running, running", expect = ACCEPTABLE, desc = "Both start.")
    @State
    public static class TwoKeysEnding extends FlatMapFixture {

        public TwoKeysEnding() {
            super(ByKey.unorderedCalls("aabb", eager(3)), Long.MAX_VALUE, 4);
        }

        @Actor
        public void earlierCall() {
            finish(1);
        }

        @Actor
        public void laterCall() {
            finish(3);
        }

        @Arbiter
        public void outcome(LL_Result result) {
            result.r1 = stateOfCall(2);
            result.r2 = stateOfCall(4);
        }
    }
}
