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

/** A batch becomes visible all at once, with what was written to its items, also to single dequeues. */
@JCStressTest
@Outcome(id = Modes.ANY + "-1, -1", expect = ACCEPTABLE, desc = "Nothing was ready")
@Outcome(id = Modes.ANY + "1, 2", expect = ACCEPTABLE, desc = "The batch came whole")
@Outcome(expect = FORBIDDEN)
@State
public class BatchPublicationStress {
    private final Modes modes = Modes.oneThreadASide();
    private final Ring<int[]> ring = modes.ring(2);

    @Actor
    public void producer() {
        int[][] batch = new int[2][1];
        batch[0][0] = 1;
        batch[1][0] = 2;
        ring.enqueueBulk(batch, 0, 2);
    }

    @Actor
    public void consumer(LLL_Result result) {
        int[] first = ring.dequeue();
        int[] second = first == null ? null : ring.dequeue();
        result.r2 = first == null ? -1 : first[0];
        result.r3 = second == null ? -1 : second[0];
    }

    @Arbiter
    public void atRest(LLL_Result result) {
        result.r1 = modes;
    }
}
