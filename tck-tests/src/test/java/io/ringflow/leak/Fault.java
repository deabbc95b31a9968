package io.ringflow.leak;

/** What a trial may do to a stream while items are moving. */
enum Fault {
    /** The subscriber cancels, from {@code onNext} or from another thread. */
    CANCEL,
    SOURCE_ERROR,
    /** A mapper, a Mono or a sequence function fails for a few neighbouring items. */
    MAPPER_ERROR,
    /** A key function, or a key's {@code hashCode} or {@code equals}, throws for a few neighbouring items. */
    KEY_ERROR,
    /** A weigher throws, or returns a negative number, for a few neighbouring items. */
    WEIGHER_ERROR,
    /** Some mappers end with the interrupt flag set, as one does that has caught an interrupt and restored it. */
    STRAY_INTERRUPT,
    /** The scheduler refuses one task, or all from then on. */
    REJECTION,
    /** The scheduler refuses a task now and then. */
    FULL_SCHEDULER,
    /** A mapped ring is closed under its writer or its reader. */
    CLOSED_RING,
    /** The source never ends, so no terminal signal can make up for a lost wake-up. */
    SILENCE,
    /** The subscriber stops requesting part of the way through. */
    STARVATION
}
