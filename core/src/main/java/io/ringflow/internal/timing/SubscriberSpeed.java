package io.ringflow.internal.timing;

/**
 * Tells a subscriber that works in {@code onNext} from one that passes items on. It is slow once an unbroken series of
 * slow calls has taken a time slice; one long pause, such as for loading a class, is not enough. For one thread at a
 * time.
 */
public final class SubscriberSpeed {
    private static final long SLOW_CALL_NANOS = 10_000;
    private static final long MOST_FOR_ONE_CALL_NANOS = TimeSlice.LENGTH_NANOS / 3;

    /** The clock costs as much as a quick call, so only one of this many is timed. */
    private static final int QUICK_STRIDE = 8;

    private long slowNanos;
    private long callStart;
    private int untimed;

    public boolean isSlow() {
        return slowNanos >= TimeSlice.LENGTH_NANOS;
    }

    public void beforeCall() {
        if (untimed == 0) {
            callStart = System.nanoTime();
        }
    }

    public void afterCall() {
        if (untimed > 0) {
            untimed--;
            return;
        }
        long nanos = System.nanoTime() - callStart;
        if (nanos >= SLOW_CALL_NANOS) {
            slowNanos += Math.min(nanos, MOST_FOR_ONE_CALL_NANOS);
        } else {
            slowNanos = 0;
            untimed = QUICK_STRIDE - 1;
        }
    }
}
