package io.ringflow.stress.slots;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import io.ringflow.internal.GrowingSlots;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LL_Result;

/** Positions 0 to 2 are in the first array, of four. Admitting 3 makes a second, which serves those from 4. */
public final class GrowingSlotsStress {
    private GrowingSlotsStress() {}

    abstract static class Fixture {
        final GrowingSlots<Object> slots = new GrowingSlots<>(64);

        Fixture() {
            admit(0, 3);
        }

        /** Stores each position in its own slot. None is ever freed. */
        final void admit(int from, int end) {
            for (int position = from; position < end; position++) {
                if (slots.needsRoom(position)) {
                    slots.makeRoom(position, 0);
                }
                slots.setRelease(position, position);
            }
        }

        final String contents() {
            return IntStream.range(0, 6)
                    .mapToObj(position -> String.valueOf(slots.getVolatile(position)))
                    .collect(Collectors.joining(" "));
        }
    }

    /** Whoever finds an item may look in the slot after it, which here must not be that of position 0. */
    @JCStressTest
    @Outcome(id = "0, (null|3 (null|4))", expect = ACCEPTABLE, desc = "No slot shows another position.")
    @State
    public static class GrowthAgainstReader extends Fixture {
        private Object oldest;
        private String newest;

        @Actor
        public void admitter() {
            admit(3, 6);
        }

        @Actor
        public void reader() {
            oldest = slots.getVolatile(0);
            Object last = slots.getVolatile(3);
            newest = last == null ? null : last + " " + slots.getVolatile(4);
        }

        @Arbiter
        public void outcome(LL_Result result) {
            result.r1 = oldest;
            result.r2 = newest;
        }
    }

    @JCStressTest
    @Outcome(id = "1 null, 0 result 2 3 4 5", expect = ACCEPTABLE, desc = "The job keeps its slot.")
    @State
    public static class GrowthAgainstJob extends Fixture {
        private String taken;

        @Actor
        public void admitter() {
            admit(3, 6);
        }

        @Actor
        public void job() {
            taken = slots.poll(1) + " " + slots.getAndSet(1, "result");
        }

        @Arbiter
        public void outcome(LL_Result result) {
            result.r1 = taken;
            result.r2 = contents();
        }
    }
}
