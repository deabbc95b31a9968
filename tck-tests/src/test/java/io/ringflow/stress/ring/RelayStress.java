package io.ringflow.stress.ring;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import io.ringflow.ring.Ring;
import io.ringflow.ring.Sync;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LL_Result;

/** Threads may take turns as the single producer, with the ring's own item as the baton. */
@JCStressTest
@Outcome(id = "-, a", expect = ACCEPTABLE, desc = "The baton had not come")
@Outcome(id = "a, b", expect = ACCEPTABLE, desc = "The second producer's item is there")
@Outcome(expect = FORBIDDEN)
@State
public class RelayStress {
    private final Ring<Character> ring = new Modes(Sync.SINGLE, Sync.SINGLE).ring(4);

    @Actor
    public void first() {
        ring.enqueue('a');
    }

    @Actor
    public void second(LL_Result result) {
        String baton = Letters.dequeue(ring);
        if (baton.equals("a")) {
            ring.enqueue('b');
        }
        result.r1 = baton;
    }

    @Arbiter
    public void atRest(LL_Result result) {
        result.r2 = Letters.drain(ring);
    }
}
