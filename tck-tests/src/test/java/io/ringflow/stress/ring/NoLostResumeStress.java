package io.ringflow.stress.ring;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LLL_Result;

/** A consumer that empties the ring just as a producer enters high water never leaves it paused. */
@JCStressTest
@Outcome(id = Modes.ANY + "-, >H", expect = ACCEPTABLE, desc = "The item stayed, and so did high water")
@Outcome(id = Modes.ANY + "a, >(HL)?", expect = ACCEPTABLE, desc = "The item left, and any pause was ended")
@Outcome(expect = FORBIDDEN)
@State
public class NoLostResumeStress extends WatchedRing {
    public NoLostResumeStress() {
        super(Modes.oneThreadASide(), 1, "");
    }

    @Actor
    public void producer() {
        ring.enqueue('a');
    }

    @Actor
    public void consumer(LLL_Result result) {
        result.r2 = Letters.dequeue(ring);
    }

    @Arbiter
    public void atRest(LLL_Result result) {
        result.r1 = modes;
        result.r3 = signals.heard();
    }
}
