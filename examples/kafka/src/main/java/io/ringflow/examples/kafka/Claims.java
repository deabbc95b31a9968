package io.ringflow.examples.kafka;

import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.apache.kafka.clients.consumer.CommitFailedException;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.RebalanceInProgressException;

/** The partitions that a consumer owns, and the commits of their finished offsets. For the polling thread only. */
final class Claims {
    private final Consumer<?, ?> consumer;
    private final Map<TopicPartition, Claim> owned = new HashMap<>();

    Claims(Consumer<?, ?> consumer) {
        this.consumer = consumer;
    }

    void add(Collection<TopicPartition> partitions) {
        partitions.forEach(partition -> owned.put(partition, new Claim()));
    }

    Claim on(TopicPartition partition) {
        return Objects.requireNonNull(owned.get(partition), () -> partition + " is not assigned");
    }

    List<TopicPartition> partitions() {
        return List.copyOf(owned.keySet());
    }

    /** Stops their deliveries and then commits, so that the next owner starts exactly where this one stopped. */
    void handOver(Collection<TopicPartition> partitions) {
        revoke(partitions);
        try {
            commit();
        } finally {
            partitions.forEach(owned::remove);
        }
    }

    /** For partitions that may already have another owner, whose offsets a commit could set back. */
    void abandon(Collection<TopicPartition> partitions) {
        revoke(partitions);
        partitions.forEach(owned::remove);
    }

    private void revoke(Collection<TopicPartition> partitions) {
        partitions.stream().map(owned::get).filter(Objects::nonNull).forEach(Claim::revoke);
    }

    void commit() {
        Map<TopicPartition, OffsetAndMetadata> offsets = new HashMap<>();
        owned.forEach((partition, claim) -> {
            OffsetAndMetadata offset = claim.uncommitted();
            if (offset != null) {
                offsets.put(partition, offset);
            }
        });
        if (offsets.isEmpty()) {
            return;
        }
        try {
            consumer.commitSync(offsets);
            offsets.forEach((partition, offset) -> on(partition).committed(offset));
        } catch (RebalanceInProgressException | CommitFailedException groupIsChanging) {
            // The next commit covers these offsets. If the partition moves first, its records are repeated, not lost.
        }
    }
}
