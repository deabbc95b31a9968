package io.ringflow.stress.stream;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import io.ringflow.ring.Watermarks;
import io.ringflow.stream.Bursts;
import io.ringflow.stream.RingProcessor;
import io.ringflow.stream.RingProcessors;
import java.time.Duration;
import java.util.List;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.L_Result;

/** Races in {@code burstsOn} with a linger. */
public final class LingerStress {
    private LingerStress() {}

    /** The first item has arrived, and its list lingers until an actor rings the alarm. */
    abstract static class Fixture {
        final Tasks tasks = new Tasks();
        final Tasks alarms = new Tasks();
        final RingProcessor<Integer, List<Integer>> stage;
        private final Probe probe = Probe.unbounded();

        Fixture(int maxCount) {
            stage = RingProcessors.burstsOn(
                    new ManualTimer(tasks, alarms),
                    Watermarks.of(2, 8),
                    Bursts.<Integer>upTo(maxCount).withLinger(Duration.ofHours(1)));
            probe.attach(stage);
            stage.onNext(1);
        }

        /** It cancels, or the watchdog would keep every stage whose alarm is still set. */
        final String finish() {
            tasks.runAll();
            String story = probe.story();
            probe.cancel();
            return story;
        }
    }

    @JCStressTest
    @Outcome(id = "got \\[1, 2\\]", expect = ACCEPTABLE, desc = "A full list needs no alarm.")
    @State
    public static class FillAgainstIdle extends Fixture {

        public FillAgainstIdle() {
            super(2);
        }

        @Actor
        public void worker() {
            tasks.runAll();
        }

        @Actor
        public void source() {
            stage.onNext(2);
        }

        @Arbiter
        public void outcome(L_Result result) {
            result.r1 = finish();
        }
    }

    @JCStressTest
    @Outcome(id = "got \\[1, 2\\]", expect = ACCEPTABLE, desc = "It joined the list.")
    @Outcome(id = "got \\[1\\] \\[2\\]", expect = ACCEPTABLE, desc = "It began the next, which has an alarm.")
    @State
    public static class ArrivalAgainstTimeout extends Fixture {
        private final Runnable alarm;

        public ArrivalAgainstTimeout() {
            super(3);
            tasks.runAll();
            alarm = alarms.take();
        }

        @Actor
        public void timer() {
            alarm.run();
            tasks.runAll();
        }

        @Actor
        public void source() {
            stage.onNext(2);
        }

        @Arbiter
        public void outcome(L_Result result) {
            tasks.runAll();
            alarms.runAll();
            result.r1 = finish();
        }
    }
}
