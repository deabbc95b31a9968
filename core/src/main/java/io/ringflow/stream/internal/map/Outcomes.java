package io.ringflow.stream.internal.map;

/**
 * How a job can end. An outcome is a plain {@code Object}, so that the usual one, the job's result, needs no wrapper. The
 * others are here.
 */
final class Outcomes {
    /** The job has nothing to emit: its publisher was empty, or its failure was skipped, or it was cut off. */
    static final Object NOTHING = new Object();

    /** The job failed, but another job's error is signalled in place of its own. */
    static final Object SUPERSEDED = new Object();

    /** The job failed, and its error waits for the results of earlier items. */
    record Failure(long position, Throwable error) {}

    /**
     * An outcome with what it must give back when it leaves.
     *
     * @param weight its share of the {@link WeightBudget}
     * @param ticket its ticket from {@link InnerPermits}
     */
    record Held(Object outcome, int weight, long ticket) {}

    private Outcomes() {}

    static Object withTicket(Object outcome, long ticket) {
        return ticket == InnerPermits.NO_TICKET ? outcome : new Held(unwrap(outcome), weightOf(outcome), ticket);
    }

    static Held held(Object outcome) {
        return outcome instanceof Held held ? held : new Held(outcome, 0, InnerPermits.NO_TICKET);
    }

    static Object unwrap(Object outcome) {
        return outcome instanceof Held held ? held.outcome() : outcome;
    }

    static int weightOf(Object outcome) {
        return outcome instanceof Held held ? held.weight() : 0;
    }

    static long ticketOf(Object outcome) {
        return outcome instanceof Held held ? held.ticket() : InnerPermits.NO_TICKET;
    }

    /** Takes an outcome that is not {@link Held}. */
    static boolean isFailure(Object outcome) {
        return outcome == SUPERSEDED || outcome instanceof Failure;
    }

    /** Returns whether it is an object of the user's. Takes an outcome that is not {@link Held}. */
    static boolean isValue(Object outcome) {
        return outcome != NOTHING && !isFailure(outcome);
    }
}
