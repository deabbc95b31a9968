package io.ringflow.stream.internal.map;

import io.ringflow.internal.Handles;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;

/**
 * The permits of a flatMap. Each job takes one to start. In an eager stage it frees that when it ends. In a paced one it
 * does so when the subscriber is next found waiting, or else when its outcome leaves, and only free permits are asked for.
 *
 * <p>A job that ends out of turn draws a ticket. A waiting subscriber frees the permits of all tickets drawn so far, in
 * one step, and an outcome's ticket then tells whether its permit was among them.
 */
final class InnerPermits {
    /** Stands for the ticket of a job that ended in its turn, which no waiting subscriber can have counted. */
    static final long NO_TICKET = -1;

    private static final VarHandle DRAWN = Handles.field(MethodHandles.lookup(), "drawn", long.class);
    private static final VarHandle FREED = Handles.field(MethodHandles.lookup(), "freed", long.class);
    private static final VarHandle WITHHELD = Handles.field(MethodHandles.lookup(), "withheld", int.class);

    private final Window<?, ?> window;
    private final int count;
    private final boolean paced;

    /** How many tickets have been drawn. In an eager stage every job draws one. */
    private volatile long drawn;

    /** How many permits a paced stage has freed. Written under the drain guard. */
    private volatile long freed;

    /** How many jobs are between storing their outcome and handing on their key. */
    private volatile int withheld;

    // Owned by the drain guard.
    private long drawnAtLastWait;
    private long emittedWithoutTicket;

    InnerPermits(Window<?, ?> window) {
        this.window = window;
        count = window.settings.permits();
        paced = window.settings.options().paced();
    }

    /** Returns how many jobs may have started, in all. */
    private long granted() {
        // In this order: a job withholds its permit before it can be freed.
        return (paced ? freed : drawn) - withheld + count;
    }

    /** Keeps a permit from being used, or with -1 gives it back. The caller must then look for a job to start. */
    void withhold(int change) {
        int unused = (int) WITHHELD.getAndAdd(this, change);
    }

    /** Returns whether each item finds a permit as it arrives, and has nothing else to wait for. */
    boolean startsOnArrival() {
        return paced && window.keys == null && window.weight == null;
    }

    boolean canStart() {
        return window.started() < granted() && (!window.isOverweight() || window.isNextResultUnstarted());
    }

    /**
     * Parked items need no permit, but are made up for only while the subscriber waits. A job's end lowers their count
     * before it frees its permit, so reading them last never asks for too much.
     */
    long toRequest(long requestedSoFar) {
        long limit = window.requestLimit();
        if (!paced) {
            return window.batched(limit - requestedSoFar, window.batch(), requestedSoFar);
        }
        return Math.min(limit, granted() + (window.output.isWaiting() ? window.parked() : 0)) - requestedSoFar;
    }

    /** For a job that has ended, on any thread. Returns its outcome as it is to be stored. */
    Object finish(Object outcome, boolean inTurn) {
        if (paced && inTurn) {
            return outcome;
        }
        long ticket = (long) DRAWN.getAndAdd(this, 1L);
        return paced ? Outcomes.withTicket(outcome, ticket) : outcome;
    }

    void subscriberIsWaiting() {
        drawnAtLastWait = drawn;
        FREED.setRelease(this, drawnAtLastWait + emittedWithoutTicket);
    }

    void emitted(Object outcome) {
        long ticket = Outcomes.ticketOf(outcome);
        if (ticket == NO_TICKET) {
            emittedWithoutTicket++;
        } else if (ticket < drawnAtLastWait) {
            return;
        }
        FREED.setRelease(this, freed + 1);
    }
}
