package io.ringflow.kafka.broker;

import io.ringflow.examples.kafka.Topic;
import java.util.Map;
import org.apache.kafka.clients.consumer.CooperativeStickyAssignor;
import org.apache.kafka.clients.consumer.RangeAssignor;

/** The ways in which a group shares out its partitions. */
enum Protocol {
    EAGER,
    COOPERATIVE,
    CONSUMER;

    Map<String, Object> settingsFor(Topic topic) {
        Map<String, Object> settings = topic.consumerSettings();
        settings.put("fetch.max.wait.ms", 50);
        if (this == CONSUMER) {
            settings.put("group.protocol", "consumer");
        } else {
            Class<?> assignor = this == EAGER ? RangeAssignor.class : CooperativeStickyAssignor.class;
            settings.put("partition.assignment.strategy", assignor.getName());
            settings.put("heartbeat.interval.ms", 100);
        }
        return settings;
    }
}
