package io.ringflow.kafka;

/** Which records of a partition are handled one at a time, in the order of their offsets. */
public enum RecordOrder {
    /**
     * Those with equal keys. Keys of type {@code byte[]} or {@link java.nio.ByteBuffer} are compared by content, and
     * others by {@code equals}. A record with no key waits for nothing.
     */
    KEY,
    /** All of them. */
    PARTITION,
    /** None. */
    NONE
}
