package io.ringflow.stress.ring;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import java.util.Queue;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LLL_Result;

/** A thread that has offered an item never finds the queue empty, even behind a slot in flight. */
@JCStressTest
@Outcome(id = Modes.ANY + "(a, b|b, a)", expect = ACCEPTABLE, desc = "Each took one")
@Outcome(expect = FORBIDDEN)
@State
public class StrictQueueStress {
    private final Modes modes = Modes.bothShared();
    private final Queue<Character> queue = modes.<Character>ring(2).asQueue();

    @Actor
    public void first(LLL_Result result) {
        queue.add('a');
        result.r2 = queue.poll();
    }

    @Actor
    public void second(LLL_Result result) {
        queue.add('b');
        result.r3 = queue.poll();
    }

    @Arbiter
    public void atRest(LLL_Result result) {
        result.r1 = modes;
    }
}
