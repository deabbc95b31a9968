package io.ringflow.stress.ring;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import io.ringflow.ring.Ring;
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
public class WatermarkAlternationStress {
    private final Modes modes = Modes.bothShared();
    private final Signals signals = new Signals();
    private final Ring<Character> ring = modes.ring(2, "", signals.at(0, 1));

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
