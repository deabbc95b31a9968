package io.ringflow.leak;

/** How a subscription stands once all threads have come to rest. */
enum Ending {
    COMPLETED,
    CANCELLED,
    SOURCE_ERROR,
    MAPPER_ERROR,
    REJECTED,
    /** A broadcast sink ended it for falling behind. */
    DISCONNECTED,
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
            case SILENCE -> WAITING;
            case STARVATION -> STARVED;
        };
    }

    static boolean isDisconnection(Throwable error) {
        return error instanceof IllegalStateException
                && String.valueOf(error.getMessage()).contains("DISCONNECT");
    }

    boolean isOpen() {
        return this == STARVED || this == WAITING;
    }
}
