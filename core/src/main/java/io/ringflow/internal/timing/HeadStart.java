package io.ringflow.internal.timing;

/** A pause for a drain that has caught up. Following item by item would pull each cache line from the producer. */
public final class HeadStart {
    /** Time for a busy producer to store a few hundred items. */
    private static final long NANOS = 1_500;

    private HeadStart() {}

    public static void give() {
        Spin.forNanos(NANOS);
    }
}
