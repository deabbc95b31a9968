package io.ringflow.leak;

import java.util.concurrent.RejectedExecutionException;

/** How a subscription stands once all threads have come to rest. */
enum Ending {
    COMPLETED,
    CANCELLED,
    SOURCE_ERROR,
    MAPPER_ERROR,
    REJECTED,
    /** A broadcast sink ended it for falling behind. */
    DISCONNECTED,
    /** Its mapped ring was closed. */
    CLOSED,
    /** Still open, with no demand. */
    STARVED,
    /** Still open, with demand. Unless the source has fallen silent, this is a stall. */
    WAITING,
    UNEXPECTED_ERROR;

    static Ending causedBy(Fault fault) {
        return switch (fault) {
            case CANCEL -> CANCELLED;
            case SOURCE_ERROR -> SOURCE_ERROR;
            case MAPPER_ERROR, KEY_ERROR, WEIGHER_ERROR -> MAPPER_ERROR;
            case STRAY_INTERRUPT -> COMPLETED;
            case REJECTION, FULL_SCHEDULER -> REJECTED;
            case CLOSED_RING -> CLOSED;
            case SILENCE -> WAITING;
            case STARVATION -> STARVED;
        };
    }

    static Ending of(Throwable error) {
        if (error instanceof InjectedFailure injected) {
            return injected.number < 0 ? SOURCE_ERROR : MAPPER_ERROR;
        }
        if (error instanceof RejectedExecutionException) {
            return REJECTED;
        }
        String complaint = error instanceof IllegalStateException ? String.valueOf(error.getMessage()) : "";
        return complaint.contains("DISCONNECT")
                ? DISCONNECTED
                : complaint.endsWith(" is closed") ? CLOSED : UNEXPECTED_ERROR;
    }

    boolean isOpen() {
        return this == STARVED || this == WAITING;
    }
}
