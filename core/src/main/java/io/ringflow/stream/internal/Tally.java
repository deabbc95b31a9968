package io.ringflow.stream.internal;

import io.ringflow.monitor.Metric;
import java.util.concurrent.atomic.AtomicLongArray;

/** The totals of the {@linkplain Metric#isCounter counters}. All count rare events, so one cell each is enough. */
public final class Tally {
    private static final int METRICS = Metric.values().length;

    private final AtomicLongArray totals = new AtomicLongArray(METRICS);

    /** Saturates rather than wraps, since one leap can skip nearly 2^63 numbers. */
    @SuppressWarnings("EnumOrdinal")
    void add(Metric metric, long count) {
        totals.accumulateAndGet(metric.ordinal(), count, Demand::saturatedSum);
    }

    @SuppressWarnings("EnumOrdinal")
    public long read(Metric metric) {
        return totals.get(metric.ordinal());
    }
}
