package io.ringflow.internal.timing;

/**
 * Has a group's workers pause briefly between time slices, while they share their cores with other busy threads.
 *
 * <p>A worker that the system preempts in mid-job holds up every later result for milliseconds, and the others idle behind
 * a full window. One that sleeps between slices is rarely preempted, and holds nothing while its neighbour runs.
 * {@link Thread#yield} would do better, but BlockHound counts it as blocking.
 *
 * <p>The workers may race on the fields, which costs at worst a pause too many or too few.
 */
public final class PreemptionPause {
    /** Just enough to make the thread park, which then takes some 50 µs. */
    private static final long PAUSE_NANOS = 10_000;

    private static final int PAUSES_AFTER_PREEMPTION = 500;

    private int pausesLeft;
    private boolean workerWentIdle;

    public void workerWentIdle() {
        workerWentIdle = true;
    }

    /**
     * Returns how long to pause after this slice, or 0. A slice that is held up by the garbage collector does not count, as
     * that stops the other workers too, and so none of them runs out of work.
     */
    public long after(TimeSlice slice) {
        if (slice.wasHeldUp() && workerWentIdle) {
            pausesLeft = PAUSES_AFTER_PREEMPTION;
        }
        workerWentIdle = false;
        int left = pausesLeft;
        pausesLeft = Math.max(0, left - 1);
        return left > 0 ? PAUSE_NANOS : 0;
    }
}
