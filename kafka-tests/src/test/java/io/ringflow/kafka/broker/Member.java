package io.ringflow.kafka.broker;

import io.ringflow.examples.kafka.Topic;
import io.ringflow.kafka.KafkaOptions;
import io.ringflow.kafka.Options;
import io.ringflow.kafka.RingKafka;
import io.ringflow.monitor.Metric;
import io.ringflow.reactor.StageMonitor;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import org.apache.kafka.clients.consumer.ConsumerRebalanceListener;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.consumer.OffsetCommitCallback;
import org.apache.kafka.common.TopicPartition;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

/** A running consumer whose handlers and commits are audited. */
final class Member {
    final StageMonitor monitor = StageMonitor.create();
    final AtomicInteger finished = new AtomicInteger();
    final CompletableFuture<Void> running;

    /** The next poll first waits for this, as in a long pause of the process. */
    volatile CompletableFuture<?> stall = CompletableFuture.completedFuture(null);

    private final Sinks.Empty<Void> stop = Sinks.empty();
    private final Map<Integer, Object> spells = new ConcurrentHashMap<>();
    private final KafkaOptions options;
    private final Audit audit;

    Member(
            Topic topic,
            Map<String, Object> settings,
            KafkaOptions options,
            Audit audit,
            Function<ConsumerRecord<String, String>, Mono<?>> work) {
        this.options = options;
        this.audit = audit;
        running = RingKafka.<String, String>consume(
                        () -> new AuditedConsumer(settings),
                        List.of(topic.name()),
                        record -> handle(record, work),
                        options.withStop(stop.asMono()).withMonitor(monitor))
                .toFuture();
    }

    private Mono<?> handle(
            ConsumerRecord<String, String> record, Function<ConsumerRecord<String, String>, Mono<?>> work) {
        Object owner = spells.get(record.partition());
        int value = Integer.parseInt(record.value());
        audit.started(owner, record.key(), value);
        return work.apply(record).doOnSuccess(result -> {
            audit.finished(owner, record.key(), value, record.partition(), record.offset());
            finished.incrementAndGet();
        });
    }

    long partitions() {
        return monitor.read(Metric.CAPACITY) / Options.windowOf(options);
    }

    void signalStop() {
        stop.tryEmitEmpty();
    }

    void stop() {
        signalStop();
        running.join();
    }

    private final class AuditedConsumer extends KafkaConsumer<String, String> {
        AuditedConsumer(Map<String, Object> settings) {
            super(settings);
        }

        @Override
        public ConsumerRecords<String, String> poll(Duration timeout) {
            stall.join();
            return super.poll(timeout);
        }

        @Override
        public void subscribe(Collection<String> topics, ConsumerRebalanceListener listener) {
            super.subscribe(topics, new ConsumerRebalanceListener() {
                @Override
                public void onPartitionsAssigned(Collection<TopicPartition> names) {
                    names.forEach(name -> spells.put(name.partition(), new Object()));
                    listener.onPartitionsAssigned(names);
                }

                @Override
                public void onPartitionsRevoked(Collection<TopicPartition> names) {
                    listener.onPartitionsRevoked(names);
                }

                @Override
                public void onPartitionsLost(Collection<TopicPartition> names) {
                    listener.onPartitionsLost(names);
                }
            });
        }

        @Override
        public void commitAsync(Map<TopicPartition, OffsetAndMetadata> offsets, OffsetCommitCallback callback) {
            audit.committing(offsets);
            super.commitAsync(offsets, callback);
        }

        @Override
        public void commitSync(Map<TopicPartition, OffsetAndMetadata> offsets, Duration timeout) {
            audit.committing(offsets);
            super.commitSync(offsets, timeout);
        }
    }
}
