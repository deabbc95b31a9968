package io.ringflow.stress.stream;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import io.ringflow.internal.timing.TimeSlice;
import io.ringflow.stream.OrderedOptions;
import io.ringflow.stream.RingProcessor;
import io.ringflow.stream.RingProcessors;
import io.ringflow.stream.internal.scheduling.Work;
import io.ringflow.stream.internal.scheduling.WorkerGroup;
import java.util.concurrent.RejectedExecutionException;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.L_Result;

/** Races for the worker that a group reserves. */
public final class WorkerGroupStress {
    private WorkerGroupStress() {}

    abstract static class Fixture implements WorkerGroup.Owner, Work {
        final Tasks tasks = new Tasks();
        final Meeting meeting = new Meeting();
        private final CountedWorkers workers = new CountedWorkers(tasks);
        final WorkerGroup group = WorkerGroup.reserving(workers, this, this);

        @Override
        public boolean step(TimeSlice slice) {
            meeting.attend();
            return false;
        }

        @Override
        public boolean hasWork() {
            return false;
        }

        @Override
        public void rejected(Throwable rejection) {
            fail(rejection);
        }

        @Override
        public void fail(Throwable error) {
            throw new AssertionError(error);
        }

        final String settle() {
            tasks.runAll();
            return workers.story();
        }
    }

    @JCStressTest
    @Outcome(id = "0 open", expect = ACCEPTABLE, desc = "Whoever is last closes it.")
    @State
    public static class CloseAgainstLeaving extends Fixture {

        public CloseAgainstLeaving() {
            group.wakeOne();
        }

        @Actor
        public void worker() {
            tasks.runAll();
        }

        @Actor
        public void closer() {
            meeting.attend();
            group.close();
        }

        @Arbiter
        public void outcome(L_Result result) {
            result.r1 = settle();
        }
    }

    @JCStressTest
    @Outcome(id = "0 open", expect = ACCEPTABLE, desc = "The worker closes it, or was never woken.")
    @State
    public static class CloseAgainstWakeUp extends Fixture {

        @Actor
        public void waker() {
            group.wakeOne();
        }

        @Actor
        public void closer() {
            group.close();
        }

        @Arbiter
        public void outcome(L_Result result) {
            result.r1 = settle();
        }
    }

    @JCStressTest
    @Outcome(
            id = "got 0 1",
            expect = ACCEPTABLE,
            desc = "The running worker maps the item whose own worker was refused.")
    @Outcome(
            id = "got 0 error discarded 1",
            expect = ACCEPTABLE,
            desc = "It had left, and no task was there to carry on.")
    @State
    public static class RefusalAgainstLeaving {
        private final Tasks tasks = new Tasks();
        private final Meeting meeting = new Meeting();
        private final Probe probe = Probe.unbounded();
        private boolean full;
        private final RingProcessor<Integer, Integer> stage = RingProcessors.mapOrdered(
                item -> {
                    meeting.attend();
                    return item;
                },
                this::execute,
                OrderedOptions.concurrency(2).withWindow(64));

        public RefusalAgainstLeaving() {
            probe.attach(stage);
            stage.onNext(0);
            full = true;
        }

        private void execute(Runnable task) {
            if (full) {
                throw new RejectedExecutionException("Full");
            }
            tasks.execute(task);
        }

        @Actor
        public void worker() {
            tasks.runAll();
        }

        @Actor
        public void source() {
            meeting.attend();
            stage.onNext(1);
        }

        @Arbiter
        public void outcome(L_Result result) {
            result.r1 = probe.story();
            // Or the timer that retries the refused task would keep every sample alive.
            probe.cancel();
        }
    }
}
