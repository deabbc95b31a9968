package io.ringflow.stream.internal.flow;

import io.ringflow.monitor.Metric;
import java.util.concurrent.atomic.AtomicLongArray;

/** The totals of the {@linkplain Metric#isCounter counters}. Stages add only rare events, so one cell each is enough. */
public final class Counters {
    private static final int METRICS = Metric.values().length;

    /** Counts nothing, for a subscription that nobody monitors. */
    public static final Counters NONE = new Counters();

    private final AtomicLongArray totals = new AtomicLongArray(METRICS);

    /** Saturates rather than wraps, since one leap can skip nearly 2^63 numbers. */
    @SuppressWarnings("EnumOrdinal")
    public void add(Metric metric, long count) {
        if (this != NONE) {
            totals.accumulateAndGet(metric.ordinal(), count, Cursors::saturatedSum);
        }
    }

    @SuppressWarnings("EnumOrdinal")
    public long read(Metric metric) {
        return totals.get(metric.ordinal());
    }
}
