package io.ringflow.stress.ring;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LLL_Result;

/** A producer that refills the ring just as a consumer leaves high water never leaves it resumed. */
@JCStressTest
@Outcome(id = Modes.ANY + "a, >H(LH)?", expect = ACCEPTABLE, desc = "High water went on, or began again")
@Outcome(expect = FORBIDDEN)
@State
public class NoLostPauseStress extends WatchedRing {
    public NoLostPauseStress() {
        super(Modes.oneThreadASide(), 2, "a");
    }

    @Actor
    public void producer() {
        ring.enqueue('b');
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
