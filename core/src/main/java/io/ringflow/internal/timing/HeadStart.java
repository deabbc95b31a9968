package io.ringflow.internal.timing;

/** Two threads at the same end of a ring pull each cache line from each other, so one of them steps back. */
public final class HeadStart {
    /** A few hundred items' worth. */
    private static final long NANOS = 1_500;

    private HeadStart() {}

    /** Lets the other thread get ahead. */
    public static void give() {
        Spin.forNanos(NANOS);
    }
}
