package io.ringflow.stress.ring;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import io.ringflow.ipc.internal.EndpointLock;
import io.ringflow.ipc.internal.Header;
import io.ringflow.ipc.internal.LaneWriter;
import io.ringflow.ipc.internal.Memory;
import io.ringflow.ipc.internal.RingReader;
import io.ringflow.ipc.internal.Wakeups;
import io.ringflow.ipc.internal.WritersHighWater;
import io.ringflow.ring.Watermarks;
import java.nio.ByteBuffer;
import java.util.List;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LL_Result;
import org.openjdk.jcstress.infra.results.L_Result;

/** Races in a mapped ring, on memory that is no file's, and with wake-ups that only record their calls. */
public final class MappedRingStress {
    private MappedRingStress() {}

    /** A lane with room for four messages of 8 bytes. */
    abstract static class Fixture implements Wakeups {
        private static final Header HEADER = new Header(1, 64, 0, 0);

        final LaneWriter writer;
        final RingReader reader;
        String got = "got";
        boolean slept;
        boolean woken;
        int unlocks;

        Fixture(int messages) {
            ByteBuffer bytes = ByteBuffer.allocateDirect(HEADER.controlLength() + HEADER.span());
            Memory memory =
                    new Memory(HEADER, bytes, List.of(bytes.slice(HEADER.controlLength(), HEADER.span())), "ring");
            writer = new LaneWriter(
                    memory,
                    0,
                    new WritersHighWater(Watermarks.none()),
                    this,
                    new EndpointLock(memory, 1, () -> null, this::unlock));
            reader = new RingReader(memory, this, new EndpointLock(memory, 0, () -> null, () -> {}));
            for (int number = 1; number <= messages; number++) {
                offer(number);
            }
        }

        void unlock() {
            unlocks++;
        }

        final boolean offer(long number) {
            return writer.offer(ByteBuffer.allocate(8).putLong(0, number)).accepted();
        }

        final void read(int max) {
            reader.read(message -> got += " " + message.getLong(), max);
        }

        final String wakeUp() {
            return !slept ? "awake" : woken ? "woken" : "asleep";
        }

        @Override
        public boolean listen() {
            return true;
        }

        /** The sleeper's word must stay set, as it would in a real sleep, so this never returns. */
        @Override
        public boolean sleep(long nanos) {
            slept = true;
            throw Asleep.INSTANCE;
        }

        @Override
        public void wake(int seat) {
            woken = true;
        }

        @Override
        public void close() {}
    }

    private static final class Asleep extends RuntimeException {
        @SuppressWarnings("StaticAssignmentOfThrowable") // It has no stack trace.
        static final Asleep INSTANCE = new Asleep();

        private Asleep() {
            super(null, null, false, false);
        }
    }

    @JCStressTest
    @Outcome(id = "got( 7)?", expect = ACCEPTABLE, desc = "All of the message, or none.")
    @State
    public static class Publication extends Fixture {
        public Publication() {
            super(0);
        }

        @Actor
        public void writer() {
            offer(7);
        }

        @Actor
        public void reader(L_Result result) {
            read(1);
            result.r1 = got;
        }
    }

    @JCStressTest
    @Outcome(
            id = {"true, got 1 2 3 4 5", "false, got 1 2 3 4"},
            expect = ACCEPTABLE,
            desc = "Bytes are reused only once read.")
    @State
    public static class ReuseAgainstRead extends Fixture {
        public ReuseAgainstRead() {
            super(4);
        }

        @Actor
        public void writer(LL_Result result) {
            result.r1 = offer(5);
        }

        @Actor
        public void reader() {
            read(1);
        }

        @Arbiter
        public void outcome(LL_Result result) {
            read(9);
            result.r2 = got;
        }
    }

    @JCStressTest
    @Outcome(
            id = {"awake", "woken"},
            expect = ACCEPTABLE,
            desc = "The reader saw the message, or was woken for it.")
    @State
    public static class OfferAgainstSleep extends Fixture {
        public OfferAgainstSleep() {
            super(0);
        }

        @Actor
        public void writer() {
            offer(1);
        }

        @Actor
        public void reader() {
            try {
                reader.read(message -> {}, 1, Long.MAX_VALUE);
            } catch (Asleep | InterruptedException asleep) {
                // That is an outcome.
            }
        }

        @Arbiter
        public void outcome(L_Result result) {
            result.r1 = wakeUp();
        }
    }

    @JCStressTest
    @Outcome(
            id = {"awake", "woken"},
            expect = ACCEPTABLE,
            desc = "The writer saw the room, or was woken for it.")
    @State
    public static class ReadAgainstSleep extends Fixture {
        public ReadAgainstSleep() {
            super(4);
        }

        @Actor
        public void writer() {
            try {
                writer.put(new byte[16], Long.MAX_VALUE);
            } catch (Asleep | InterruptedException asleep) {
                // That is an outcome.
            }
        }

        @Actor
        public void reader() {
            read(2);
        }

        @Arbiter
        public void outcome(L_Result result) {
            result.r1 = wakeUp();
        }
    }

    @JCStressTest
    @Outcome(
            id = {"true, got 1 unlocked 1", "false, got unlocked 1"},
            expect = ACCEPTABLE,
            desc = "Nothing is stored after the unlock.")
    @State
    public static class OfferAgainstClose extends Fixture {
        public OfferAgainstClose() {
            super(0);
        }

        @Override
        void unlock() {
            super.unlock();
            read(1);
        }

        @Actor
        public void writer(LL_Result result) {
            try {
                result.r1 = offer(1);
            } catch (IllegalStateException closed) {
                result.r1 = false;
            }
        }

        @Actor
        public void closer() {
            writer.close();
        }

        @Arbiter
        public void outcome(LL_Result result) {
            result.r2 = got + " unlocked " + unlocks;
        }
    }
}
