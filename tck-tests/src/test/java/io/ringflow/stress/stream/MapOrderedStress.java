package io.ringflow.stress.stream;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import io.ringflow.stream.ErrorMode;
import io.ringflow.stream.OrderedOptions;
import io.ringflow.stream.RingProcessor;
import io.ringflow.stream.RingProcessors;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LL_Result;
import org.openjdk.jcstress.infra.results.L_Result;

/** Races in {@code mapOrdered}. The mapper multiplies by ten, so an outcome tells inputs from results. */
public final class MapOrderedStress {
    private MapOrderedStress() {}

    abstract static class Fixture {
        final Tasks tasks = new Tasks();
        final Probe probe;
        final RingProcessor<Integer, Integer> stage;
        final Upstream upstream;

        /** Sends the items from 1 to {@code items}, and runs no task. */
        Fixture(OrderedOptions options, long demand, int items) {
            probe = new Probe(demand);
            stage = RingProcessors.mapOrdered(item -> item * 10, tasks, options);
            upstream = probe.attach(stage);
            for (int item = 1; item <= items; item++) {
                stage.onNext(item);
            }
        }

        static OrderedOptions workers(int count) {
            return OrderedOptions.concurrency(count).withWindow(4);
        }

        final String settle() {
            tasks.runAll();
            return probe.story();
        }
    }

    @JCStressTest
    @Outcome(id = "got discarded 1 2, true", expect = ACCEPTABLE, desc = "Both are discarded, with no worker's help.")
    @State
    public static class CancelAgainstOnNext extends Fixture {
        public CancelAgainstOnNext() {
            super(workers(2), Long.MAX_VALUE, 1);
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
    public static class CancelAgainstFinishingWorker extends Fixture {
        public CancelAgainstFinishingWorker() {
            super(workers(1), Long.MAX_VALUE, 2);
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
    public static class TwoWorkersFinishing extends Fixture {
        private final Runnable first = tasks.take();
        private final Runnable second = tasks.take();

        public TwoWorkersFinishing() {
            super(workers(2), Long.MAX_VALUE, 2);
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
    public static class StealAgainstTake extends Fixture {
        private final Runnable first = tasks.take();
        private final Runnable second = tasks.take();

        public StealAgainstTake() {
            super(workers(2).withWindow(64), Long.MAX_VALUE, 8);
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
    public static class WakeUpAgainstGoingIdle extends Fixture {
        private final Runnable task = tasks.take();

        public WakeUpAgainstGoingIdle() {
            super(workers(1), Long.MAX_VALUE, 1);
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
    public static class RequestAgainstDrain extends Fixture {
        public RequestAgainstDrain() {
            super(workers(1), 1, 4);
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
    public static class CompleteAgainstWorker extends Fixture {
        public CompleteAgainstWorker() {
            super(workers(1), 1, 1);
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
    public static class FailFastAgainstWorker extends Fixture {
        private final Exception failure = new IllegalStateException("The source failed");

        public FailFastAgainstWorker() {
            super(workers(1).withErrors(ErrorMode.FAIL_FAST), 1, 1);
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
}
