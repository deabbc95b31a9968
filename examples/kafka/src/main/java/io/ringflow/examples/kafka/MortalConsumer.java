package io.ringflow.examples.kafka;

import java.time.Duration;
import java.util.Map;
import org.apache.kafka.clients.consumer.CloseOptions;
import org.apache.kafka.clients.consumer.CloseOptions.GroupMembershipOperation;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.TopicPartition;

/**
 * Can be made to end as a killed process would, with no last commit and no word to its group. Only the drill needs
 * this.
 */
final class MortalConsumer extends KafkaConsumer<String, String> {
    private volatile boolean dead;

    MortalConsumer(Map<String, Object> settings) {
        super(settings);
    }

    void die() {
        dead = true;
    }

    @Override
    public void commitSync(Map<TopicPartition, OffsetAndMetadata> offsets, Duration timeout) {
        if (!dead) {
            super.commitSync(offsets, timeout);
        }
    }

    @Override
    public void close(CloseOptions options) {
        super.close(dead ? options.withGroupMembershipOperation(GroupMembershipOperation.REMAIN_IN_GROUP) : options);
    }
}
