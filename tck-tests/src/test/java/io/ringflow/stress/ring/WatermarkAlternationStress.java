package io.ringflow.stress.ring;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LL_Result;

/** A listener's calls alternate and never overlap, though two threads cross the marks both ways. */
@JCStressTest
@Outcome(id = Modes.ANY + ">(HL)+", expect = ACCEPTABLE, desc = "Each spell ended")
@Outcome(expect = FORBIDDEN)
@State
public class WatermarkAlternationStress extends WatchedRing {
    public WatermarkAlternationStress() {
        super(Modes.bothShared(), 2, "");
    }

    @Actor
    public void first() {
        ring.enqueue('a');
        ring.asQueue().remove();
    }

    @Actor
    public void second() {
        ring.enqueue('b');
        ring.asQueue().remove();
    }

    @Arbiter
    public void atRest(LL_Result result) {
        result.r1 = modes;
        result.r2 = signals.heard();
    }
}
