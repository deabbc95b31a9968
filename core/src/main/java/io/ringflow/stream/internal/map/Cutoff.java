package io.ringflow.stream.internal.map;

import io.ringflow.internal.Handles;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;

/** Which jobs may still start, and which failure is signalled. Any thread may call it. */
final class Cutoff {
    private static final long NEVER = Long.MAX_VALUE;
    private static final VarHandle POSITION = Handles.field(MethodHandles.lookup(), "position", long.class);
    private static final VarHandle FIRST_FAILURE = Handles.field(MethodHandles.lookup(), "firstFailure", long.class);
    private static final VarHandle REPORTED = Handles.field(MethodHandles.lookup(), "reported", boolean.class);

    /** The first position whose job must not start. It only falls. */
    private volatile long position;

    /** The lowest position whose error waits for its turn. It only falls. */
    private volatile long firstFailure;

    /** Whoever sets this signals or drops a job's error, which stands for all the others. */
    private volatile boolean reported;

    Cutoff() {
        // Plain, as a volatile write is a fence that each short stream would pay for.
        POSITION.set(this, NEVER);
        FIRST_FAILURE.set(this, NEVER);
    }

    boolean allows(long job) {
        return job < position;
    }

    /** Forbids the jobs from this position on. Returns the position from which they were forbidden already. */
    long lowerTo(long first) {
        return lower(POSITION, first);
    }

    void failedInOrder(long job) {
        lower(FIRST_FAILURE, job);
    }

    /** Returns whether another job's error is signalled in place of any that this job may have. */
    boolean isSuperseded(long job) {
        return job > firstFailure || reported;
    }

    /** Returns whether the caller is the one to signal or drop an error. */
    boolean tryReport() {
        return REPORTED.compareAndSet(this, false, true);
    }

    private long lower(VarHandle field, long to) {
        long before;
        do {
            before = (long) field.getVolatile(this);
        } while (to < before && !field.compareAndSet(this, before, to));
        return before;
    }
}
