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

/** Two racing bursts each take a contiguous run, and free every slot. */
@JCStressTest
@Outcome(id = Modes.ANY + "(ab, cd|cd, ab), true", expect = ACCEPTABLE, desc = "One after the other")
@Outcome(expect = FORBIDDEN)
@State
public class DequeueContiguityStress {
    private final Modes modes = Modes.sharedConsumers();
    private final Ring<Character> ring = modes.ring(4, "abcd");

    @Actor
    public void first(LLLL_Result result) {
        result.r2 = Letters.dequeueBurst(ring, 2);
    }

    @Actor
    public void second(LLLL_Result result) {
        result.r3 = Letters.dequeueBurst(ring, 2);
    }

    @Arbiter
    public void atRest(LLLL_Result result) {
        result.r1 = modes;
        result.r4 = Letters.enqueueBulk(ring, "efgh");
    }
}
