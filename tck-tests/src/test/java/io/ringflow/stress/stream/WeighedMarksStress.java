package io.ringflow.stress.stream;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import io.ringflow.ring.Watermarks;
import io.ringflow.stream.RingProcessor;
import io.ringflow.stream.RingProcessors;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LLLL_Result;
import org.openjdk.jcstress.infra.results.L_Result;

/** Races in a buffer whose marks count weight. */
public final class WeighedMarksStress {
    private WeighedMarksStress() {}

    /** Each item weighs its value. Taking the first brings a grant, which the second overshoots. */
    @JCStressTest
    @Outcome(
            id = "heard( high low)* high, heard( high low)+, got 2 9, true",
            expect = ACCEPTABLE,
            desc = "Paused while it is held, and no longer.")
    @State
    public static class HeavyArrivalAgainstGrant {
        private final Pauses pauses = new Pauses();
        private final Probe probe = new Probe(0);
        private final RingProcessor<Integer, Integer> stage =
                RingProcessors.watermarkBuffer(Watermarks.of(2, 4).withListener(pauses), Integer::intValue);
        private final Upstream upstream = probe.attach(stage);

        public HeavyArrivalAgainstGrant() {
            stage.onNext(2);
        }

        @Actor
        public void source() {
            stage.onNext(9);
        }

        @Actor
        public void subscriber() {
            probe.request(1);
        }

        @Arbiter
        public void outcome(LLLL_Result result) {
            String whileHeld = pauses.story();
            probe.request(1);
            result.r1 = whileHeld;
            result.r2 = pauses.story();
            result.r3 = probe.story();
            result.r4 = upstream.requested() > 2;
        }
    }

    @JCStressTest
    @Outcome(id = "true", expect = ACCEPTABLE, desc = "One of them cancels the source.")
    @State
    public static class FailedWeigherAgainstCancel {
        private final Failure failure = new Failure();
        private final Meeting meeting = new Meeting();
        private final Probe probe = new Probe(0);
        private final RingProcessor<Integer, Integer> stage =
                RingProcessors.watermarkBuffer(Watermarks.of(2, 4), item -> {
                    meeting.attend();
                    throw failure;
                });
        private final Upstream upstream = probe.attach(stage);

        @Actor
        public void source() {
            stage.onNext(1);
        }

        @Actor
        public void subscriber() {
            meeting.attend();
            probe.cancel();
        }

        @Arbiter
        public void outcome(L_Result result) {
            result.r1 = upstream.isCancelled();
        }
    }
}
