package io.ringflow.stress.ring;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import io.ringflow.ring.Ring;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LLLL_Result;

/** Of two producers that race for the last slot, exactly one gets it. */
@JCStressTest
@Outcome(id = Modes.ANY + "true, false, xa", expect = ACCEPTABLE, desc = "The first won")
@Outcome(id = Modes.ANY + "false, true, xb", expect = ACCEPTABLE, desc = "The second won")
@Outcome(expect = FORBIDDEN)
@State
public class LastSlotStress {
    private final Modes modes = Modes.sharedProducers();
    private final Ring<Character> ring = modes.ring(2, "x");

    @Actor
    public void first(LLLL_Result result) {
        result.r2 = ring.enqueue('a').accepted();
    }

    @Actor
    public void second(LLLL_Result result) {
        result.r3 = ring.enqueue('b').accepted();
    }

    @Arbiter
    public void atRest(LLLL_Result result) {
        result.r1 = modes;
        result.r4 = Letters.drain(ring);
    }
}
