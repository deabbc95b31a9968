package io.ringflow.stress.stream;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import io.ringflow.stream.OrderedOptions;
import io.ringflow.stream.RingProcessors;
import java.util.concurrent.atomic.AtomicInteger;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LL_Result;
import org.openjdk.jcstress.infra.results.L_Result;

/** Races in the maps with {@code withMaxWeight}. There is no demand at first, and any one result reaches the limit. */
public final class WeightBudgetStress {
    private WeightBudgetStress() {}

    /** The only permit is freed by a heavy result, while the next item arrives. */
    @JCStressTest
    @Outcome(id = "not started, running", expect = ACCEPTABLE, desc = "It waits until the result has left.")
    @State
    public static class HeavyResultAgainstStart extends FlatMapFixture {

        public HeavyResultAgainstStart() {
            super(heavy(1), 0, 1);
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
            result.r1 = stateOfCall(2);
            probe.request(1);
            result.r2 = stateOfCall(2);
        }
    }

    /** The spare worker looks for the only permit while the other frees it. */
    @JCStressTest
    @Outcome(id = "1, got 10 20", expect = ACCEPTABLE, desc = "Item 2 waits until the result has left.")
    @State
    public static class HeavyResultAgainstWorker extends TwoWorkerFixture {
        private int jobs;

        public HeavyResultAgainstWorker() {
            super(heavy(1), 0, 2);
        }

        @Override
        void whileMapping(int item) {
            jobs++;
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
            tasks.runAll();
            result.r1 = jobs;
            probe.request(2);
            result.r2 = settle();
        }
    }

    /** Items 2 and 4 are ready while the weight is used up, and two workers come for the one whose result is next. */
    @JCStressTest
    @Outcome(id = "3", expect = ACCEPTABLE, desc = "Item 2 starts, and items 4 and 5 wait.")
    @State
    public static class TwoWorkersForTheNextResult extends MapFixture {
        private final AtomicInteger jobs = new AtomicInteger();
        private final Runnable first;
        private final Runnable second;

        public TwoWorkersForTheNextResult() {
            super(ByKey.orderedMap("aabbc", heavy(3).withPrefetch(8)), 0, 4);
            tasks.runAll();
            probe.request(1);
            stage.onNext(5);
            first = tasks.take();
            second = tasks.take();
        }

        /** The other workers run meanwhile, so that items 2 and 4 park. */
        @Override
        void whileMapping(int item) {
            if (jobs.incrementAndGet() <= 2) {
                tasks.runAll();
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
        public void outcome(L_Result result) {
            tasks.runAll();
            result.r1 = jobs.get();
        }
    }

    /** Item 2 arrives, and finds the weight used up or not, while the result of item 1 leaves. */
    @JCStressTest
    @Outcome(id = "got 10, running", expect = ACCEPTABLE, desc = "One of the two starts it.")
    @State
    public static class LeavingAgainstArrival extends FlatMapFixture {

        public LeavingAgainstArrival() {
            super(heavy(2), 0, 1);
            finish(1);
        }

        @Actor
        public void subscriber() {
            probe.request(1);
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

    /** The same for the value of a stream that stays open. */
    @JCStressTest
    @Outcome(id = "got 10, running", expect = ACCEPTABLE, desc = "One of the two starts it.")
    @State
    public static class ValueLeavingAgainstArrival extends FlatMapFixture {

        public ValueLeavingAgainstArrival() {
            super(mapper -> RingProcessors.flatMapManyOrdered(mapper, heavy(2)), 0, 1);
            answer(1);
        }

        @Actor
        public void subscriber() {
            probe.request(1);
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

    /** A worker that was woken for item 2 finds the weight used up, while the result of item 1 leaves. */
    @JCStressTest
    @Outcome(id = "got 10 20", expect = ACCEPTABLE, desc = "It sees the room, or is woken again.")
    @State
    public static class LeavingAgainstGoingIdle extends MapFixture {
        private final Runnable task;

        public LeavingAgainstGoingIdle() {
            super(heavy(1), 0, 1);
            tasks.runAll();
            stage.onNext(2);
            task = tasks.take();
        }

        @Actor
        public void worker() {
            task.run();
        }

        @Actor
        public void subscriber() {
            probe.request(2);
        }

        @Arbiter
        public void outcome(L_Result result) {
            result.r1 = settle();
        }
    }

    private static OrderedOptions heavy(int concurrency) {
        return OrderedFixture.eager(concurrency).withMaxWeight(1, (Integer result) -> 1);
    }
}
