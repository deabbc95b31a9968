package io.ringflow.ring;

import java.util.concurrent.atomic.LongAdder;

/** The live totals behind {@link RingStats}, striped so that threads do not contend. */
final class RingCounters {
    private final Counter enqueueOk = new Counter();
    private final Counter enqueueHighWater = new Counter();
    private final Counter enqueueFailed = new Counter();
    private final Counter dequeueOk = new Counter();
    private final Counter dequeueFailed = new Counter();

    void enqueued(int moved, int wanted, boolean highWater) {
        if (moved == 0) {
            enqueueFailed.add(wanted);
        } else {
            (highWater ? enqueueHighWater : enqueueOk).add(moved);
        }
    }

    void dequeued(int moved, int wanted) {
        if (moved == 0) {
            dequeueFailed.add(wanted);
        } else {
            dequeueOk.add(moved);
        }
    }

    RingStats snapshot() {
        return new RingStats(
                enqueueOk.sum(), enqueueHighWater.sum(), enqueueFailed.sum(), dequeueOk.sum(), dequeueFailed.sum());
    }

    private static final class Counter {
        private final LongAdder calls = new LongAdder();
        private final LongAdder items = new LongAdder();

        void add(int count) {
            calls.increment();
            items.add(count);
        }

        RingStats.Count sum() {
            return new RingStats.Count(calls.sum(), items.sum());
        }
    }
}
