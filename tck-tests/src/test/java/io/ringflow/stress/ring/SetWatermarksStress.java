package io.ringflow.stress.ring;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LLL_Result;

/** A listener that is replaced just as high water begins is never left paused, and its successor takes over. */
@JCStressTest
@Outcome(id = Modes.ANY + ">(HL)?, >H", expect = ACCEPTABLE, desc = "Only the successor is paused")
@Outcome(expect = FORBIDDEN)
@State
public class SetWatermarksStress extends WatchedRing {
    private final Signals successor = new Signals();

    public SetWatermarksStress() {
        super(Modes.oneThreadASide(), 1, "");
    }

    @Actor
    public void producer() {
        ring.enqueue('a');
    }

    @Actor
    public void replacer() {
        ring.setWatermarks(successor.at(0, 1));
    }

    @Arbiter
    public void atRest(LLL_Result result) {
        result.r1 = modes;
        result.r2 = signals.heard();
        result.r3 = successor.heard();
    }
}
