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
import org.openjdk.jcstress.infra.results.LLL_Result;

/** The source uses up its demand while the worker drains to the low mark and asks for more. */
@JCStressTest
@Outcome(id = "got 1 2, 4, heard( high low){0,2}", expect = ACCEPTABLE, desc = "Refilled, and not left paused.")
@State
public class PublishOnRefillAgainstPauseStress {
    private final Tasks tasks = new Tasks();
    private final Pauses pauses = new Pauses();
    private final Probe probe = Probe.unbounded();
    private final RingProcessor<Integer, Integer> stage =
            RingProcessors.publishOn(tasks, Watermarks.of(1, 2).withListener(pauses));
    private final Upstream upstream = probe.attach(stage);

    public PublishOnRefillAgainstPauseStress() {
        stage.onNext(1);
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
    public void outcome(LLL_Result result) {
        tasks.runAll();
        result.r1 = probe.story();
        result.r2 = upstream.requested();
        result.r3 = pauses.story();
    }
}
