package io.ringflow.internal.timing;

/** A drain that follows a producer item by item pulls each cache line away from it, so it steps back. */
public final class HeadStart {
    /** A few hundred items' worth. */
    private static final long NANOS = 1_500;

    private HeadStart() {}

    /** Lets the producer get ahead. */
    public static void give() {
        Spin.forNanos(NANOS);
    }
}
