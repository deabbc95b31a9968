package io.ringflow.examples.kafka;

import io.ringflow.examples.Failure;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.TimeoutException;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.apache.kafka.common.serialization.StringSerializer;

/** A new topic, and a consumer group of the same name. Closing deletes the topic, and with it the group's offsets. */
public final class Topic implements AutoCloseable {
    public static final int PARTITIONS = 4;

    private static final int PATIENCE_MILLIS = 15_000;

    private final String name = "ringflow-example-" + UUID.randomUUID();
    private final String bootstrap;
    private final Admin admin;

    private Topic(String bootstrap) {
        this.bootstrap = bootstrap;
        admin = Admin.create(Map.of(
                "bootstrap.servers", bootstrap,
                "request.timeout.ms", PATIENCE_MILLIS,
                "default.api.timeout.ms", PATIENCE_MILLIS));
    }

    /** Creates one with these settings of a topic. */
    public static Topic create(String bootstrap, Map<String, String> settings) throws InterruptedException {
        try {
            Topic topic = new Topic(bootstrap);
            topic.createOrClose(settings);
            return topic;
        } catch (ExecutionException | KafkaException failure) {
            Throwable cause = failure.getCause() != null ? failure.getCause() : failure;
            String reason = cause instanceof TimeoutException
                    ? "no answer in " + PATIENCE_MILLIS / 1000 + " s"
                    : cause.getMessage();
            throw Failure.of("cannot create a topic at " + bootstrap + ": " + reason);
        }
    }

    private void createOrClose(Map<String, String> settings) throws InterruptedException, ExecutionException {
        try {
            admin.createTopics(List.of(new NewTopic(name, Optional.of(PARTITIONS), Optional.empty()).configs(settings)))
                    .all()
                    .get();
        } catch (InterruptedException | ExecutionException failure) {
            admin.close(Duration.ZERO);
            throw failure;
        }
    }

    public String name() {
        return name;
    }

    /** Returns a producer with these settings too. */
    public Producer<String, String> newProducer(Map<String, ?> more) {
        // With one request in flight, a batch that is retried while the topic is still new cannot be overtaken.
        Map<String, Object> settings =
                new HashMap<>(Map.of("bootstrap.servers", bootstrap, "max.in.flight.requests.per.connection", 1));
        settings.putAll(more);
        return new KafkaProducer<>(settings, new StringSerializer(), new StringSerializer());
    }

    /**
     * Deals records to the keys "0", "1" and so on, and those to the partitions, in turn. Each key's values count from
     * 0.
     */
    public void fill(int records, int keys) throws InterruptedException, ExecutionException {
        try (Producer<String, String> producer = newProducer(Map.of("batch.size", 1 << 17))) {
            List<Future<?>> sent = new ArrayList<>();
            for (int index = 0; index < records; index++) {
                int key = index % keys;
                sent.add(producer.send(new ProducerRecord<>(
                        name, key % PARTITIONS, Integer.toString(key), Integer.toString(index / keys))));
            }
            for (Future<?> acknowledged : sent) {
                acknowledged.get();
            }
        }
    }

    /** Returns a new map of the settings for a consumer in the group. */
    public Map<String, Object> consumerSettings() {
        return new HashMap<>(Map.of(
                "bootstrap.servers",
                bootstrap,
                "group.id",
                name,
                "enable.auto.commit",
                false,
                "auto.offset.reset",
                "earliest",
                "allow.auto.create.topics",
                false,
                "key.deserializer",
                StringDeserializer.class.getName(),
                "value.deserializer",
                StringDeserializer.class.getName()));
    }

    /** Returns the group's commits. */
    public Map<TopicPartition, OffsetAndMetadata> commits() throws InterruptedException, ExecutionException {
        return admin.listConsumerGroupOffsets(name)
                .partitionsToOffsetAndMetadata()
                .get();
    }

    /** Returns the sum of the group's committed offsets. */
    public long committed() throws InterruptedException, ExecutionException {
        return commits().values().stream().mapToLong(OffsetAndMetadata::offset).sum();
    }

    @Override
    public void close() {
        try (admin) {
            admin.deleteTopics(List.of(name))
                    .all()
                    .toCompletionStage()
                    .toCompletableFuture()
                    .join();
        }
    }
}
