package io.ringflow.leak;

import java.util.List;

/** The stages, each with the faults that it is exposed to and others are not. */
enum StageKind {
    MAP_ORDERED(Fault.MAPPER_ERROR, Fault.WEIGHER_ERROR, Fault.REJECTION),
    /** With no concurrency given, so it reads ahead. */
    DEFAULT_MAP_ORDERED(Fault.MAPPER_ERROR, Fault.REJECTION),
    FLAT_MAP_ORDERED(Fault.MAPPER_ERROR, Fault.WEIGHER_ERROR),
    FLAT_MAP_MANY_ORDERED(Fault.MAPPER_ERROR, Fault.WEIGHER_ERROR),
    MAP_ORDERED_BY_KEY(Fault.MAPPER_ERROR, Fault.KEY_ERROR, Fault.WEIGHER_ERROR, Fault.REJECTION),
    MAP_BY_KEY(Fault.MAPPER_ERROR, Fault.KEY_ERROR, Fault.WEIGHER_ERROR, Fault.REJECTION),
    FLAT_MAP_ORDERED_BY_KEY(Fault.MAPPER_ERROR, Fault.KEY_ERROR, Fault.WEIGHER_ERROR),
    FLAT_MAP_BY_KEY(Fault.MAPPER_ERROR, Fault.KEY_ERROR, Fault.WEIGHER_ERROR),
    RESEQUENCE(Fault.MAPPER_ERROR, Fault.REJECTION),
    WATERMARK_BUFFER,
    PUBLISH_ON(Fault.REJECTION),
    BURSTS_ON(Fault.REJECTION),
    WEIGHED_WATERMARK_BUFFER(Fault.WEIGHER_ERROR),
    WEIGHED_PUBLISH_ON(Fault.WEIGHER_ERROR, Fault.REJECTION),
    LINGERING_BURSTS_ON(Fault.REJECTION),
    WEIGHED_BURSTS_ON(Fault.WEIGHER_ERROR, Fault.REJECTION);

    private final boolean callsMapper;
    private final boolean keyed;
    private final boolean weighs;
    private final boolean schedules;

    StageKind(Fault... exposures) {
        callsMapper = List.of(exposures).contains(Fault.MAPPER_ERROR);
        keyed = List.of(exposures).contains(Fault.KEY_ERROR);
        weighs = List.of(exposures).contains(Fault.WEIGHER_ERROR);
        schedules = List.of(exposures).contains(Fault.REJECTION);
    }

    boolean isBuffer() {
        return !callsMapper;
    }

    boolean emitsLists() {
        return this == BURSTS_ON || this == LINGERING_BURSTS_ON || this == WEIGHED_BURSTS_ON;
    }

    boolean isKeyed() {
        return keyed;
    }

    boolean emitsAsTheyFinish() {
        return this == MAP_BY_KEY || this == FLAT_MAP_BY_KEY;
    }

    boolean mapsOnWorkers() {
        return this == MAP_ORDERED || readsAhead() || this == MAP_ORDERED_BY_KEY || this == MAP_BY_KEY;
    }

    boolean readsAhead() {
        return this == DEFAULT_MAP_ORDERED;
    }

    boolean isExposedTo(Fault fault) {
        return switch (fault) {
            case MAPPER_ERROR -> callsMapper;
            case KEY_ERROR -> keyed;
            case WEIGHER_ERROR -> weighs;
            case STRAY_INTERRUPT -> mapsOnWorkers();
            case REJECTION, FULL_SCHEDULER -> schedules;
            case CLOSED_RING -> false;
            default -> true;
        };
    }
}
