package io.ringflow.stream.internal.ordered;

import io.ringflow.internal.Handles;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;

/**
 * Counts the places that the calls of a paced {@code flatMapOrdered} have freed. Each frees its own once: when the
 * subscriber is next found waiting, or else when its result is emitted.
 *
 * <p>A call that finishes out of turn draws a ticket. A waiting subscriber frees all tickets drawn so far, in one step,
 * and a result's ticket then tells whether it is among them.
 */
final class Places {
    /** Stands for the ticket of a call that finished in its turn, which no waiting subscriber can have counted. */
    static final long NO_TICKET = -1;

    private static final VarHandle DRAWN = Handles.field(MethodHandles.lookup(), "drawn", long.class);
    private static final VarHandle FREED = Handles.field(MethodHandles.lookup(), "freed", long.class);

    private volatile long drawn;

    /** Written under the guard. */
    private volatile long freed;

    // Owned by the guard.
    private long drawnAtLastWait;
    private long emittedWithoutTicket;

    long freed() {
        return freed;
    }

    /** For a call that has finished out of turn, before it stores its result. Any thread may draw. */
    long draw() {
        return (long) DRAWN.getAndAdd(this, 1L);
    }

    void subscriberIsWaiting() {
        drawnAtLastWait = drawn;
        FREED.setRelease(this, drawnAtLastWait + emittedWithoutTicket);
    }

    void emitted(long ticket) {
        if (ticket == NO_TICKET) {
            emittedWithoutTicket++;
        } else if (ticket < drawnAtLastWait) {
            return;
        }
        FREED.setRelease(this, freed + 1);
    }
}
