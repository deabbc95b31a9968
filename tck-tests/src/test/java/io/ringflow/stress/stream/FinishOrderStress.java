package io.ringflow.stress.stream;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LL_Result;
import org.openjdk.jcstress.infra.results.L_Result;

/** Races in {@code flatMapByKey} and {@code mapByKey}, whose results leave as their jobs finish. */
public final class FinishOrderStress {
    private FinishOrderStress() {}

    /** Item 1 stores its outcome, and so frees its permit, before it hands its key to item 2. Item 4 arrives meanwhile. */
    @JCStressTest
    @Outcome(id = "running, not started", expect = ACCEPTABLE, desc = "The permit is withheld for the earlier item.")
    @State
    public static class SuccessorAgainstNewKey extends FlatMapFixture {

        public SuccessorAgainstNewKey() {
            super(ByKey.unorderedCalls("aabc", eager(2)), Long.MAX_VALUE, 3);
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

    /** The first result of a key is queued, and the second may find both demand and a free guard. */
    @JCStressTest
    @Outcome(id = "got 10 20", expect = ACCEPTABLE, desc = "They leave in order.")
    @State
    public static class ResultAgainstQueuedResult extends FlatMapFixture {

        public ResultAgainstQueuedResult() {
            super(ByKey.unorderedCalls("aa", eager(2)), 0, 2);
            finish(1);
        }

        @Actor
        public void call() {
            finish(2);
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

    /** One worker may map item 2 as soon as the other has freed the key, and before that has emitted. */
    @JCStressTest
    @Outcome(id = "got 10 20", expect = ACCEPTABLE, desc = "They leave in order.")
    @State
    public static class TwoResultsOnWorkers extends TwoWorkerFixture {

        public TwoResultsOnWorkers() {
            super(ByKey.unorderedMap("aa", eager(2)), 2);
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

    /** The source is done and the failure of item 3 is set aside. One earlier job drains while the other ends. */
    @JCStressTest
    @Outcome(id = "got (10 20|20 10) error", expect = ACCEPTABLE, desc = "The error comes, and after both.")
    @State
    public static class SetAsideAgainstLastEnd extends FlatMapFixture {

        public SetAsideAgainstLastEnd() {
            super(ByKey.unorderedCalls("abc", eager(3)), Long.MAX_VALUE, 3);
            stage.onComplete();
            fail(3);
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
            result.r1 = probe.story();
        }
    }

    /** Item 3 takes the slot of item 1 as soon as any result has left, perhaps while a worker is still claiming that. */
    @JCStressTest
    @Outcome(id = "got (?=.*10)(?=.*20)(?=.*30).0 .0 .0", expect = ACCEPTABLE, desc = "Each is mapped once.")
    @State
    public static class ClaimAgainstSlotReuse extends TwoWorkerFixture {
        private boolean sent;

        public ClaimAgainstSlotReuse() {
            super(ByKey.unorderedMap("abc", eager(2).withWindow(2)), 2);
        }

        private void sendIfRequested() {
            if (!sent && upstream.requested() > 2) {
                sent = true;
                stage.onNext(3);
            }
        }

        @Actor
        public void firstWorker() {
            first.run();
        }

        @Actor
        public void secondWorkerAndSource() {
            second.run();
            sendIfRequested();
        }

        @Arbiter
        public void outcome(L_Result result) {
            tasks.runAll();
            sendIfRequested();
            result.r1 = settle();
        }
    }
}
