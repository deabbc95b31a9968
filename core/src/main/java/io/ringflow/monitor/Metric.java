package io.ringflow.monitor;

/** What can be read from a {@link Monitored} ring, sink or stage. Later releases may add constants. */
public enum Metric {
    /** The most items that it may hold. */
    CAPACITY(false),
    /** The items that it has accepted and neither passed on nor discarded, those in flight included. */
    HELD(false),
    /** The items whose mapper or Mono is running. */
    IN_FLIGHT(false),
    /**
     * The sequence number that must come out next, or -1 while there is none. The ordered maps number their input
     * from 0.
     */
    AWAITED(false),
    /** How often it entered high water. */
    PAUSES(true),
    /** How many sequence numbers it gave up on, or how many items a broadcast's subscribers lost, summed over them. */
    SKIPPED(true),
    /** How many items came after their turn. */
    LATE(true),
    /** How many items had the number of an item that was held. */
    DUPLICATES(true),
    /**
     * How many items and results went to the discard hook, whether or not one was set, and how many failures of jobs
     * were superseded or interrupted.
     */
    DISCARDED(true),
    /**
     * The items that wait for the job of an earlier one with the same key. Near the capacity, a key is hot or stuck.
     */
    WAITING_FOR_KEY(false),
    /** The partitions that a Kafka consumer has paused. */
    PAUSED_PARTITIONS(false),
    /** The Kafka records that are finished and not yet committed, which a crash would repeat. */
    UNCOMMITTED(false),
    /**
     * How many items or results it passed on, each item of a list included. A broadcast counts an item once, as it is
     * accepted, and a Kafka consumer counts the records that were handled.
     */
    EMITTED(true),
    /**
     * How many items failed in a function, an inner publisher or a handler, whether that ended the stream or not. The
     * source's own error is no item, and a job no longer counts once a cancel or another's failure has cut it off.
     */
    FAILED(true),
    /**
     * 1 while a map has room to run another job but can start none, because its window or its weight is used up behind a
     * job that is still running, and otherwise 0. A monitor of many subscriptions thus counts those that are stuck.
     */
    STALLED(false);

    private final boolean counter;

    Metric(boolean counter) {
        this.counter = counter;
    }

    /** Returns whether this is a running total, which never falls, rather than a level. */
    public boolean isCounter() {
        return counter;
    }
}
