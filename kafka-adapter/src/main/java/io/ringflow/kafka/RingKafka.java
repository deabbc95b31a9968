package io.ringflow.kafka;

import static org.apache.kafka.clients.consumer.ConsumerConfig.ENABLE_AUTO_COMMIT_CONFIG;
import static org.apache.kafka.clients.consumer.ConsumerConfig.FETCH_MAX_WAIT_MS_CONFIG;
import static org.apache.kafka.clients.consumer.ConsumerConfig.FETCH_MIN_BYTES_CONFIG;
import static org.apache.kafka.clients.consumer.ConsumerConfig.GROUP_ID_CONFIG;
import static org.apache.kafka.clients.consumer.ConsumerConfig.MAX_POLL_INTERVAL_MS_CONFIG;

import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.Supplier;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerConfig;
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
 *   <li>When the position goes back, as after a truncation, so does the commit. A topic that is deleted is no longer
 *       committed, and the others go on.
 * </ul>
 *
 * <p>Handlers see the subscriber's Context. They start one at a time on the handlers' thread, whichever thread ended
 * the last one, so one that blocks needs {@code subscribeOn}. A record that was fetched and given to no handler goes to the
 * discard hook. Neither that nor a handler's cancellation runs on the polling thread.
 */
public final class RingKafka {
    /** A resumed partition waits for the broker to answer the pending fetch for idle ones: by default, 500 ms. */
    private static final int FETCH_WAIT_MILLIS = 50;

    private static final Duration NO_LIMIT = ChronoUnit.FOREVER.getDuration();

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
        return consume(() -> new KafkaConsumer<K, V>(settings), topics, handler, options, revocationLimit(settings));
    }

    /**
     * As {@link #consume(Map, Collection, Function, KafkaOptions)}, with a consumer from the supplier for each
     * subscription. It is subscribed and closed here, and no other code may use it.
     *
     * <p><b>It must have {@code enable.auto.commit=false}</b>, which is not Kafka's default. Otherwise the Mono fails with
     * an {@link IllegalArgumentException} before anything is fetched. A wrapper hides the setting unless it keeps its
     * consumer in a field that reflection may read. A stop or a rebalance then still loses nothing, but a crash can.
     *
     * @throws IllegalArgumentException if there is no topic, or a blank one
     */
    public static <K, V> Mono<Void> consume(
            Supplier<? extends Consumer<K, V>> consumers,
            Collection<String> topics,
            Function<? super ConsumerRecord<K, V>, ? extends Mono<?>> handler,
            KafkaOptions options) {
        return consume(consumers, topics, handler, options, NO_LIMIT);
    }

    @SuppressWarnings("unchecked") // The handler gets only that consumer's records.
    private static <K, V> Mono<Void> consume(
            Supplier<? extends Consumer<K, V>> consumers,
            Collection<String> topics,
            Function<? super ConsumerRecord<K, V>, ? extends Mono<?>> handler,
            KafkaOptions options,
            Duration revocationLimit) {
        Objects.requireNonNull(consumers, "consumers");
        Objects.requireNonNull(handler, "handler");
        Objects.requireNonNull(options, "options");
        List<String> names = checked(topics);
        Duration revocationGrace = Collections.min(List.of(options.grace, revocationLimit));
        Function<ConsumerRecord<?, ?>, Mono<?>> untyped = record -> handler.apply((ConsumerRecord<K, V>) record);
        return Mono.create(subscriber ->
                new ConsumerSession(untyped, options, revocationGrace, subscriber).start(consumers, names));
    }

    /**
     * Nothing polls while a revoked partition winds down. Beyond the poll interval the group would hand on every partition
     * while their handlers still run, and refuse the commit. So a fifth of it is left for the commit and the rejoining.
     */
    private static Duration revocationLimit(Map<String, Object> settings) {
        Object interval = settings.getOrDefault(
                MAX_POLL_INTERVAL_MS_CONFIG,
                ConsumerConfig.configDef().defaultValues().get(MAX_POLL_INTERVAL_MS_CONFIG));
        try {
            return Duration.ofMillis(Integer.parseInt(String.valueOf(interval).trim()) * 4L / 5);
        } catch (NumberFormatException forKafkaToResolveOrRefuse) {
            return NO_LIMIT;
        }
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
