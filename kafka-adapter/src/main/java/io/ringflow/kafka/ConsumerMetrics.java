package io.ringflow.kafka;

import io.ringflow.internal.spi.Accessor;
import io.ringflow.internal.spi.Counters;
import io.ringflow.internal.spi.MonitorInput;
import io.ringflow.monitor.Metric;
import io.ringflow.monitor.Monitored;
import io.ringflow.reactor.StageMonitor;
import java.util.Collection;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A session's metrics. Those about running handlers come from the stage, and the rest are sums over partitions. */
final class ConsumerMetrics implements Monitored {
    final StageMonitor stage = StageMonitor.create();

    private final Collection<PartitionState> partitions;
    private final Counters counters;
    private final Runnable endWatch;

    /** The collection is a live view: the polling thread changes it, and monitors read it from any thread. */
    ConsumerMetrics(Collection<PartitionState> partitions, @Nullable StageMonitor monitor) {
        this.partitions = partitions;
        MonitorInput input =
                Accessor.internalsOf(Objects.requireNonNullElseGet(monitor, StageMonitor::create), MonitorInput.class);
        counters = input.counters();
        endWatch = input.watch().apply(this);
    }

    void count(Metric counter) {
        counters.add(counter, 1);
    }

    void close() {
        endWatch.run();
    }

    @Override
    public Set<Metric> metrics() {
        return stage.metrics();
    }

    @Override
    public long read(Metric metric) {
        return switch (metric) {
            case IN_FLIGHT, WAITING_FOR_KEY, AWAITED -> stage.read(metric);
            default ->
                partitions.stream()
                        .mapToLong(partition -> partition.read(metric))
                        .sum();
        };
    }
}
