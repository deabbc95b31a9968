package io.ringflow.stress.ring;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import io.ringflow.ring.Ring;
import io.ringflow.ring.Sync;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LLL_Result;

/** A single dequeue goes by the slots until the first batch, and a burst by the cursor. Both see all of it or none. */
@JCStressTest
@Outcome(
        id = {"-, -, -", "-, -, a", "-, -, abc", "-, a, -", "-, a, bc", "a, -, -", "a, -, bc", "a, b, c"},
        expect = ACCEPTABLE)
@Outcome(expect = FORBIDDEN)
@State
public class FirstBatchStress {
    private final Ring<Character> ring = new Modes(Sync.SINGLE, Sync.SINGLE).ring(4);

    @Actor
    public void producer() {
        ring.enqueue('a');
        Letters.enqueueBulk(ring, "bc");
    }

    @Actor
    public void consumer(LLL_Result result) {
        result.r1 = Letters.dequeue(ring);
        result.r2 = Letters.dequeue(ring);
        result.r3 = Letters.drain(ring);
    }
}
