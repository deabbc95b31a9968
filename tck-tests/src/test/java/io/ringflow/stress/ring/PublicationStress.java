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

/** What a producer wrote before enqueuing an item is visible to the consumer that takes it. */
@JCStressTest
@Outcome(id = Modes.ANY + "-1", expect = ACCEPTABLE, desc = "Nothing was ready")
@Outcome(id = Modes.ANY + "42", expect = ACCEPTABLE, desc = "The item came whole")
@Outcome(expect = FORBIDDEN)
@State
public class PublicationStress {
    private final Modes modes = Modes.oneThreadASide();
    private final Ring<int[]> ring = modes.ring(1);

    @Actor
    public void producer() {
        int[] item = new int[1];
        item[0] = 42;
        ring.enqueue(item);
    }

    @Actor
    public void consumer(LL_Result result) {
        int[] item = ring.dequeue();
        result.r2 = item == null ? -1 : item[0];
    }

    @Arbiter
    public void atRest(LL_Result result) {
        result.r1 = modes;
    }
}
