package io.ringflow.leak;

import java.util.List;

/** The stages, each with the faults that it is exposed to and others are not. */
enum StageKind {
    MAP_ORDERED(Fault.MAPPER_ERROR, Fault.REJECTION),
    FLAT_MAP_ORDERED(Fault.MAPPER_ERROR),
    RESEQUENCE(Fault.MAPPER_ERROR, Fault.REJECTION),
    WATERMARK_BUFFER,
    PUBLISH_ON(Fault.REJECTION),
    BURSTS_ON(Fault.REJECTION);

    private final boolean callsMapper;
    private final boolean schedules;

    StageKind(Fault... exposures) {
        callsMapper = List.of(exposures).contains(Fault.MAPPER_ERROR);
        schedules = List.of(exposures).contains(Fault.REJECTION);
    }

    boolean isExposedTo(Fault fault) {
        return switch (fault) {
            case MAPPER_ERROR -> callsMapper;
            case REJECTION -> schedules;
            default -> true;
        };
    }
}
