package io.ringflow.kafka;

import io.ringflow.monitor.Metric;
import io.ringflow.monitor.Monitored;
import io.ringflow.reactor.StageMonitor;
import io.ringflow.reactor.internal.Watch;
import java.util.Collection;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What a subscription shows to its monitor: the stage knows what runs, and the partitions the rest. */
final class ConsumerMetrics implements Monitored {
    final StageMonitor stage = StageMonitor.create();

    private final Collection<PartitionState> partitions;
    private final Watch watch;

    /** Takes a live view, which any thread may read. */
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
