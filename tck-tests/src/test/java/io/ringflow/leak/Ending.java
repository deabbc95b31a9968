package io.ringflow.leak;

/** How a subscription stands once all threads have come to rest. */
enum Ending {
    COMPLETED,
    CANCELLED,
    SOURCE_ERROR,
    MAPPER_ERROR,
    REJECTED,
    /** Still open, with no demand. */
    STARVED,
    /** Still open, with demand. Unless the source has fallen silent, this is a stall. */
    WAITING,
    UNEXPECTED_ERROR;

    static Ending causedBy(Fault fault) {
        return switch (fault) {
            case CANCEL -> CANCELLED;
            case SOURCE_ERROR -> SOURCE_ERROR;
            case MAPPER_ERROR, KEY_ERROR -> MAPPER_ERROR;
            case REJECTION -> REJECTED;
            case SILENCE -> WAITING;
            case STARVATION -> STARVED;
        };
    }

    boolean isOpen() {
        return this == STARVED || this == WAITING;
    }
}
