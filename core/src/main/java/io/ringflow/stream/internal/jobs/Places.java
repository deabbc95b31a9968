package io.ringflow.stream.internal.jobs;

import io.ringflow.internal.Handles;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;

/**
 * Counts the places that the jobs of a paced stage have freed. Each frees its own once: when the
 * subscriber is next found waiting, or else when its result is emitted.
 *
 * <p>A job that finishes out of turn draws a ticket. A waiting subscriber frees all tickets drawn so far, in one step,
 * and a result's ticket then tells whether it is among them.
 */
public final class Places {
    /** Stands for the ticket of a job that finished in its turn, which no waiting subscriber can have counted. */
    public static final long NO_TICKET = -1;

    private static final VarHandle DRAWN = Handles.field(MethodHandles.lookup(), "drawn", long.class);
    private static final VarHandle FREED = Handles.field(MethodHandles.lookup(), "freed", long.class);

    private volatile long drawn;

    /** Written under the guard. */
    private volatile long freed;

    // Owned by the guard.
    private long drawnAtLastWait;
    private long emittedWithoutTicket;

    public Places() {}

    /** Returns how many tickets have been drawn. */
    public long drawn() {
        return drawn;
    }

    public long freed() {
        return freed;
    }

    /** For a job that has finished out of turn, before it stores its result. Any thread may draw. */
    public long draw() {
        return (long) DRAWN.getAndAdd(this, 1L);
    }

    public void subscriberIsWaiting() {
        drawnAtLastWait = drawn;
        FREED.setRelease(this, drawnAtLastWait + emittedWithoutTicket);
    }

    public void emitted(long ticket) {
        if (ticket == NO_TICKET) {
            emittedWithoutTicket++;
        } else if (ticket < drawnAtLastWait) {
            return;
        }
        FREED.setRelease(this, freed + 1);
    }
}
