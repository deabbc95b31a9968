package io.ringflow.kafka;

import static org.apache.kafka.clients.consumer.ConsumerConfig.ENABLE_AUTO_COMMIT_CONFIG;
import static org.apache.kafka.clients.consumer.ConsumerConfig.FETCH_MAX_WAIT_MS_CONFIG;
import static org.apache.kafka.clients.consumer.ConsumerConfig.FETCH_MIN_BYTES_CONFIG;
import static org.apache.kafka.clients.consumer.ConsumerConfig.GROUP_ID_CONFIG;

import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.Supplier;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import reactor.core.publisher.Mono;

/**
 * Handles more Kafka records at once than there are partitions, in order for each key, and at least once.
 *
 * <pre>{@code
 * Mono<Void> running = RingKafka.<String, Order>consume(
 *         config, List.of("orders"), record -> store(record.value()), KafkaOptions.concurrency(64).withStop(shutdown));
 * }</pre>
 *
 * <p>Each subscription has one consumer, and one thread of its own that polls, and one that starts handlers. A record
 * is <em>finished</em> when its handler's Mono completes, and an offset is committed only when every record below it in
 * its partition is finished.
 *
 * <p>To <em>wind down</em> a partition is to fetch no more, finish what runs and the records below it, and commit, so
 * that nothing need be repeated. Handlers that outlast the {@linkplain KafkaOptions#withGrace grace} are cancelled.
 *
 * <ul>
 *   <li>A partition that is revoked winds down. One that is lost has its handlers cancelled at once.
 *   <li>At the {@linkplain KafkaOptions#withStop stop} all wind down, the consumer is closed, and the Mono completes. If the
 *       last commit fails, the Mono ends with that error. Cancel is a stop with no grace, and does not wait for it.
 *   <li>A handler's error is a stop too, but its partition stops short of that record, and the Mono ends with the error.
 *   <li>A record that cannot be deserialized does the same, once those before it in its partition are finished.
 * </ul>
 *
 * <p>Handlers see the subscriber's Context. They never start on the polling thread, but they do start one at a time, so
 * one that blocks needs {@code subscribeOn}. A record that was fetched and given to no handler goes to the discard
 * hook.
 */
public final class RingKafka {
    /**
     * A partition that resumes is not fetched until the broker answers a fetch for idle ones, which by default takes
     * 500.
     */
    private static final int FETCH_WAIT_MILLIS = 50;

    private RingKafka() {}

    /**
     * Returns a Mono that consumes the topics until it is stopped.
     *
     * @param config the settings of a {@link KafkaConsumer}, with its deserializers. Unless they have
     *     {@code fetch.max.wait.ms} or {@code fetch.min.bytes}, the first is set to 50
     * @throws IllegalArgumentException if they lack a {@code group.id} or turn on {@code enable.auto.commit}, or if
     *     there is no topic or a blank one
     */
    public static <K, V> Mono<Void> consume(
            Map<String, ?> config,
            Collection<String> topics,
            Function<? super ConsumerRecord<K, V>, ? extends Mono<?>> handler,
            KafkaOptions options) {
        Map<String, Object> settings = settingsFrom(config);
        return consume(() -> new KafkaConsumer<K, V>(settings), topics, handler, options);
    }

    /**
     * As {@link #consume(Map, Collection, Function, KafkaOptions)}, with a consumer from the supplier for each
     * subscription. It is subscribed and closed here, and no other code may use it.
     *
     * <p><b>It must have {@code enable.auto.commit=false}.</b> That is not Kafka's default, and a consumer does not
     * tell its settings. With auto-commit it would commit unfinished records, and a crash would lose them.
     *
     * @throws IllegalArgumentException if there is no topic, or a blank one
     */
    @SuppressWarnings("unchecked") // The handler gets only that consumer's records.
    public static <K, V> Mono<Void> consume(
            Supplier<? extends Consumer<K, V>> consumers,
            Collection<String> topics,
            Function<? super ConsumerRecord<K, V>, ? extends Mono<?>> handler,
            KafkaOptions options) {
        Objects.requireNonNull(consumers, "consumers");
        Objects.requireNonNull(handler, "handler");
        Objects.requireNonNull(options, "options");
        List<String> names = checked(topics);
        Function<ConsumerRecord<?, ?>, Mono<?>> untyped = record -> handler.apply((ConsumerRecord<K, V>) record);
        return Mono.create(subscriber -> new Run(untyped, options, subscriber).start(consumers, names));
    }

    static Map<String, Object> settingsFrom(Map<String, ?> config) {
        Map<String, Object> settings = new HashMap<>(Objects.requireNonNull(config, "config"));
        Object group = settings.get(GROUP_ID_CONFIG);
        if (group == null || group.toString().isBlank()) {
            throw new IllegalArgumentException(
                    GROUP_ID_CONFIG + " must name the group that offsets are committed for, but was "
                            + (group == null ? "not set" : "blank"));
        }
        Object autoCommit = settings.put(ENABLE_AUTO_COMMIT_CONFIG, false);
        if (autoCommit != null && !autoCommit.toString().trim().equalsIgnoreCase("false")) {
            throw new IllegalArgumentException(ENABLE_AUTO_COMMIT_CONFIG + " must be false or left out, but was "
                    + autoCommit + ": it would commit records that are not finished");
        }
        if (!settings.containsKey(FETCH_MIN_BYTES_CONFIG)) {
            settings.putIfAbsent(FETCH_MAX_WAIT_MS_CONFIG, FETCH_WAIT_MILLIS);
        }
        return settings;
    }

    private static List<String> checked(Collection<String> topics) {
        Objects.requireNonNull(topics, "topics");
        if (topics.isEmpty() || topics.stream().anyMatch(topic -> topic == null || topic.isBlank())) {
            throw new IllegalArgumentException("topics must be one or more names, none blank, but was "
                    + topics.stream()
                            .map(topic -> topic == null ? null : '"' + topic + '"')
                            .toList());
        }
        return List.copyOf(topics);
    }
}
