package io.ringflow.stress.stream;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import io.ringflow.stream.GapPolicy;
import io.ringflow.stream.ResequenceOptions;
import io.ringflow.stream.RingProcessor;
import io.ringflow.stream.RingProcessors;
import java.time.Duration;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.L_Result;

/** Item 1 waits for 0, which arrives just as the gap times out. */
@JCStressTest
@Outcome(id = "got 0 1", expect = ACCEPTABLE, desc = "The item closed the gap in time.")
@Outcome(id = "got 1 discarded 0", expect = ACCEPTABLE, desc = "The gap was skipped, so the item is late.")
@State
public class ResequenceTimerAgainstArrivalStress {
    private static final ResequenceOptions OPTIONS = ResequenceOptions.startingAt(0)
            .withWindow(2)
            .withGaps(GapPolicy.SKIP)
            .withGapTimeout(Duration.ofNanos(1));

    private final Tasks alarms = new Tasks();
    private final Probe probe = Probe.unbounded();
    private final RingProcessor<Integer, Integer> stage =
            RingProcessors.resequence(Integer::longValue, OPTIONS, new ManualTimer(alarms, alarms));

    public ResequenceTimerAgainstArrivalStress() {
        probe.attach(stage);
        stage.onNext(1);
    }

    @Actor
    public void timer() {
        alarms.runAll();
    }

    @Actor
    public void source() {
        stage.onNext(0);
    }

    @Arbiter
    public void outcome(L_Result result) {
        result.r1 = probe.story();
    }
}
