package io.ringflow.ring;

/**
 * A {@link Ring}'s totals at one moment. Each call counts under one heading, and a call for no items under none. A
 * burst that moves anything is a success, with the items that it moved; a failure counts the items it asked for.
 *
 * <p>Under traffic the totals are read one after another, and need not agree.
 */
public final class RingStats {
    /**
     * The totals under one heading.
     *
     * @param calls how many calls ended this way
     * @param items how many items those calls moved, or failed to
     */
    public record Count(long calls, long items) {}

    private final Count enqueueOk;
    private final Count enqueueHighWater;
    private final Count enqueueFailed;
    private final Count dequeueOk;
    private final Count dequeueFailed;

    RingStats(Count enqueueOk, Count enqueueHighWater, Count enqueueFailed, Count dequeueOk, Count dequeueFailed) {
        this.enqueueOk = enqueueOk;
        this.enqueueHighWater = enqueueHighWater;
        this.enqueueFailed = enqueueFailed;
        this.dequeueOk = dequeueOk;
        this.dequeueFailed = dequeueFailed;
    }

    /** Returns the enqueues that stored their items outside high water. */
    public Count enqueueOk() {
        return enqueueOk;
    }

    /** Returns the enqueues that stored their items and met high water. */
    public Count enqueueHighWater() {
        return enqueueHighWater;
    }

    /** Returns the enqueues that stored nothing. */
    public Count enqueueFailed() {
        return enqueueFailed;
    }

    /** Returns the dequeues that took items. */
    public Count dequeueOk() {
        return dequeueOk;
    }

    /** Returns the dequeues that took nothing. */
    public Count dequeueFailed() {
        return dequeueFailed;
    }

    @Override
    public String toString() {
        return "RingStats[items/calls: enqueue ok " + brief(enqueueOk) + ", high water " + brief(enqueueHighWater)
                + ", failed " + brief(enqueueFailed) + "; dequeue ok " + brief(dequeueOk) + ", failed "
                + brief(dequeueFailed) + "]";
    }

    private static String brief(Count count) {
        return count.items() + "/" + count.calls();
    }
}
