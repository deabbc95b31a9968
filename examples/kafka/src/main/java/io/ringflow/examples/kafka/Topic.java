package io.ringflow.examples.kafka;

import io.ringflow.examples.Failure;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.CooperativeStickyAssignor;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.errors.TimeoutException;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.apache.kafka.common.serialization.StringSerializer;

/** A new topic, and a consumer group of the same name. Closing deletes the topic, and with it the group's offsets. */
final class Topic implements AutoCloseable {
    static final int PARTITIONS = 4;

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

    static Topic create(String bootstrap) throws InterruptedException {
        try {
            Topic topic = new Topic(bootstrap);
            topic.createOrClose();
            return topic;
        } catch (ExecutionException | KafkaException failure) {
            Throwable cause = failure.getCause() != null ? failure.getCause() : failure;
            String reason = cause instanceof TimeoutException
                    ? "no answer in " + PATIENCE_MILLIS / 1000 + " s"
                    : cause.getMessage();
            throw Failure.of("cannot create a topic at " + bootstrap + ": " + reason);
        }
    }

    private void createOrClose() throws InterruptedException, ExecutionException {
        try {
            admin.createTopics(List.of(new NewTopic(name, Optional.of(PARTITIONS), Optional.empty())))
                    .all()
                    .get();
        } catch (InterruptedException | ExecutionException failure) {
            admin.close(Duration.ZERO);
            throw failure;
        }
    }

    String name() {
        return name;
    }

    /** Sends "0", "1" and so on to each partition. */
    void fill(int recordsEach) throws InterruptedException, ExecutionException {
        // With one request in flight, a batch that is retried while the topic is still new cannot be overtaken.
        Map<String, Object> settings =
                Map.of("bootstrap.servers", bootstrap, "max.in.flight.requests.per.connection", 1);
        try (Producer<String, String> producer =
                new KafkaProducer<>(settings, new StringSerializer(), new StringSerializer())) {
            List<Future<?>> sent = new ArrayList<>();
            for (int index = 0; index < recordsEach; index++) {
                for (int partition = 0; partition < PARTITIONS; partition++) {
                    sent.add(producer.send(new ProducerRecord<>(name, partition, null, Integer.toString(index))));
                }
            }
            for (Future<?> acknowledged : sent) {
                acknowledged.get();
            }
        }
    }

    Consumer<String, String> newConsumer(int sessionMillis) {
        return new KafkaConsumer<>(
                Map.of(
                        "bootstrap.servers",
                        bootstrap,
                        "group.id",
                        name,
                        "group.protocol",
                        "classic",
                        "partition.assignment.strategy",
                        CooperativeStickyAssignor.class.getName(),
                        "enable.auto.commit",
                        false,
                        "auto.offset.reset",
                        "earliest",
                        "allow.auto.create.topics",
                        false,
                        "session.timeout.ms",
                        sessionMillis,
                        "heartbeat.interval.ms",
                        200),
                new StringDeserializer(),
                new StringDeserializer());
    }

    /** Returns the sum of the group's committed offsets. */
    long committed() throws InterruptedException, ExecutionException {
        return admin.listConsumerGroupOffsets(name).partitionsToOffsetAndMetadata().get().values().stream()
                .mapToLong(OffsetAndMetadata::offset)
                .sum();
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
