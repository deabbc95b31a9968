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

/** A consumer that empties its slots never wipes out what a producer stores there on the next lap. */
@JCStressTest
@Outcome(id = Modes.ANY + "ab, false, -", expect = ACCEPTABLE, desc = "The ring was still full")
@Outcome(id = Modes.ANY + "ab, true, cd", expect = ACCEPTABLE, desc = "The slots were used again")
@Outcome(expect = FORBIDDEN)
@State
public class SlotReuseStress {
    private final Modes modes = Modes.oneThreadASide();
    private final Ring<Character> ring = modes.ring(2, "ab");

    @Actor
    public void consumer(LLLL_Result result) {
        result.r2 = Letters.drain(ring);
    }

    @Actor
    public void producer(LLLL_Result result) {
        result.r3 = Letters.enqueueBulk(ring, "cd");
    }

    @Arbiter
    public void atRest(LLLL_Result result) {
        result.r1 = modes;
        result.r4 = Letters.drain(ring);
    }
}
