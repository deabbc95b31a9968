package io.ringflow.stress.ring;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import io.ringflow.ring.Ring;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LLL_Result;

/** Of two consumers that race for the last item, exactly one gets it. */
@JCStressTest
@Outcome(id = Modes.ANY + "a, -", expect = ACCEPTABLE, desc = "The single dequeue won")
@Outcome(id = Modes.ANY + "-, a", expect = ACCEPTABLE, desc = "The burst won")
@Outcome(expect = FORBIDDEN)
@State
public class LastItemStress {
    private final Modes modes = Modes.sharedConsumers();
    private final Ring<Character> ring = modes.ring(2, "a");

    @Actor
    public void single(LLL_Result result) {
        result.r2 = Letters.dequeue(ring);
    }

    @Actor
    public void burst(LLL_Result result) {
        result.r3 = Letters.drain(ring);
    }

    @Arbiter
    public void atRest(LLL_Result result) {
        result.r1 = modes;
    }
}
