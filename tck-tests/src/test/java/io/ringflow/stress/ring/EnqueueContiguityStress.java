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

/** Two racing batches that both fit are both stored, and do not interleave. */
@JCStressTest
@Outcome(id = Modes.ANY + "true, true, (abcd|cdab)", expect = ACCEPTABLE, desc = "One after the other")
@Outcome(expect = FORBIDDEN)
@State
public class EnqueueContiguityStress {
    private final Modes modes = Modes.sharedProducers();
    private final Ring<Character> ring = modes.ring(4);

    @Actor
    public void first(LLLL_Result result) {
        result.r2 = Letters.enqueueBulk(ring, "ab");
    }

    @Actor
    public void second(LLLL_Result result) {
        result.r3 = Letters.enqueueBulk(ring, "cd");
    }

    @Arbiter
    public void atRest(LLLL_Result result) {
        result.r1 = modes;
        result.r4 = Letters.drain(ring);
    }
}
