package io.ringflow.kafka;

import io.ringflow.monitor.Metric;
import io.ringflow.monitor.Monitored;
import io.ringflow.reactor.StageMonitor;
import io.ringflow.reactor.internal.Watch;
import java.util.Collection;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A session's metrics. Those about running handlers come from the stage, and the rest are sums over partitions. */
final class ConsumerMetrics implements Monitored {
    final StageMonitor stage = StageMonitor.create();

    private final Collection<PartitionState> partitions;
    private final Watch watch;

    /** The collection is a live view: the polling thread changes it, and monitors read it from any thread. */
    ConsumerMetrics(Collection<PartitionState> partitions, @Nullable StageMonitor monitor) {
        this.partitions = partitions;
        watch = Watch.start(Objects.requireNonNullElseGet(monitor, StageMonitor::create), this);
    }

    void count(Metric counter) {
        watch.count(counter);
    }

    void close() {
        watch.end();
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
