package io.ringflow.internal.spi;

import io.ringflow.monitor.Metric;
import java.util.concurrent.atomic.AtomicLongArray;

/** The totals of the {@linkplain Metric#isCounter counters}. Stages add only rare events, so one cell each is enough. */
public final class Counters {
    private static final int METRICS = Metric.values().length;

    /** Counts nothing, for a subscription that nobody monitors. */
    public static final Counters NONE = new Counters();

    private final AtomicLongArray totals = new AtomicLongArray(METRICS);

    public Counters() {}

    /** Adds two numbers that are not negative, and stops at {@link Long#MAX_VALUE}. */
    public static long saturatedSum(long first, long second) {
        long sum = first + second;
        return sum < 0 ? Long.MAX_VALUE : sum;
    }

    /** Saturates rather than wraps, since {@code resequence} can skip nearly 2^63 numbers at once. */
    @SuppressWarnings("EnumOrdinal")
    public void add(Metric metric, long count) {
        if (this != NONE) {
            totals.accumulateAndGet(metric.ordinal(), count, Counters::saturatedSum);
        }
    }

    @SuppressWarnings("EnumOrdinal")
    public long read(Metric metric) {
        return totals.get(metric.ordinal());
    }
}
