package com.example.orders;

import io.ringflow.kafka.KafkaOptions;
import io.ringflow.kafka.RingKafka;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.MockConsumer;
import org.apache.kafka.common.TopicPartition;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

public final class KafkaApp {
    private KafkaApp() {}

    public static void main(String[] arguments) {
        TopicPartition partition = new TopicPartition("orders", 0);
        MockConsumer<String, String> consumer = new MockConsumer<>("earliest");
        consumer.updateBeginningOffsets(Map.of(partition, 0L));
        consumer.schedulePollTask(() -> {
            consumer.rebalance(List.of(partition));
            consumer.addRecord(new ConsumerRecord<>("orders", 0, 0, "key", "first"));
        });
        Sinks.Empty<Void> stop = Sinks.empty();
        RingKafka.<String, String>consume(
                        () -> consumer,
                        List.of("orders"),
                        record -> Mono.fromRunnable(() -> {
                            System.out.println("handled " + record.value());
                            stop.tryEmitEmpty();
                        }),
                        KafkaOptions.concurrency(4).withStop(stop.asMono()))
                .block();
    }
}
