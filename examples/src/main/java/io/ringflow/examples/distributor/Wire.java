package io.ringflow.examples.distributor;

import io.ringflow.examples.Failure;

/** Checks the order of what is sent, and sums it up so that two runs can be compared. */
final class Wire {
    private final long[] counts = new long[Verdict.values().length];
    private long last = -1;
    private long digest;

    @SuppressWarnings("EnumOrdinal") // It indexes an array of this class alone.
    void send(long sequence, Verdict verdict) {
        if (sequence <= last) {
            throw Failure.of("packet " + sequence + " was sent after packet " + last);
        }
        last = sequence;
        counts[verdict.ordinal()]++;
        digest = 31 * (31 * digest + sequence) + verdict.ordinal();
    }

    @SuppressWarnings("EnumOrdinal")
    long count(Verdict verdict) {
        return counts[verdict.ordinal()];
    }

    long digest() {
        return digest;
    }
}
