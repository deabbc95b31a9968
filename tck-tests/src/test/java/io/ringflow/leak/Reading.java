package io.ringflow.leak;

/** The ways to read a mapped ring as a stream. */
enum Reading {
    PUBLISHER,
    FLUX,
    CONSUME;

    boolean isExposedTo(Fault fault) {
        return switch (fault) {
            case CANCEL, SOURCE_ERROR, MAPPER_ERROR, REJECTION, FULL_SCHEDULER, CLOSED_RING -> true;
            case STRAY_INTERRUPT -> this == CONSUME;
            case KEY_ERROR, WEIGHER_ERROR, SILENCE, STARVATION -> false;
        };
    }
}
