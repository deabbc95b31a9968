package io.ringflow.kafka.broker;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.examples.kafka.Topic;
import io.ringflow.kafka.KafkaOptions;
import io.ringflow.kafka.RingKafka;
import io.ringflow.monitor.Metric;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.RecordDeserializationException;
import org.apache.kafka.common.errors.TimeoutException;
import org.apache.kafka.common.serialization.Deserializer;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

/** Logs that have gaps or bad records, or go back or away, and a broker that goes away. */
class LogTest extends OnBroker {
    private final Queue<String> handled = new ConcurrentLinkedQueue<>();
    private Sinks.Empty<Void> stop;

    @BeforeEach
    void newStop() {
        stop = Sinks.empty();
    }

    private CompletableFuture<Void> consume(Topic source, Map<String, Object> settings) {
        handled.clear();
        return RingKafka.<String, String>consume(
                        settings,
                        List.of(source.name()),
                        record -> briefWork(record).doOnSuccess(result -> handled.add(record.value())),
                        OPTIONS)
                .toFuture();
    }

    @ParameterizedTest
    @EnumSource(names = {"EAGER", "CONSUMER"})
    void theCommitPassesAbortedRecordsAndMarkersAtTheEnd(Protocol protocol) throws Exception {
        try (Producer<String, String> producer = topic.newProducer(Map.of("transactional.id", topic.name()))) {
            producer.initTransactions();
            producer.beginTransaction();
            send(producer, topic, 10, "kept");
            producer.commitTransaction();
            producer.beginTransaction();
            send(producer, topic, 50, "aborted");
            producer.abortTransaction();
        }
        Map<String, Object> settings = protocol.settingsFor(topic);
        settings.put("isolation.level", "read_committed");

        CompletableFuture<Void> running = consume(topic, settings);

        await("the position to be committed", () -> topic.committed() == 62);
        running.cancel(false);
        assertThat(handled).hasSize(10).containsOnly("kept");
        assertThat(topic.commits().get(new TopicPartition(topic.name(), 0)).leaderEpoch())
                .contains(0);
    }

    private static void send(Producer<String, String> producer, Topic target, int count, String value) {
        for (int index = 0; index < count; index++) {
            var unused = producer.send(new ProducerRecord<>(target.name(), 0, "key " + index, value));
        }
        producer.flush();
    }

    @Test
    void aCompactedLogIsCommittedToItsEnd() throws Exception {
        Map<String, String> compaction =
                Map.of("cleanup.policy", "compact", "segment.ms", "1", "min.cleanable.dirty.ratio", "0");
        try (Topic compacted = Topic.create(broker.address(), compaction);
                Producer<String, String> producer = compacted.newProducer(Map.of())) {
            send(producer, compacted, 20, "old");
            send(producer, compacted, 10, "new");
            AtomicInteger end = new AtomicInteger(30);
            await("the log to be compacted", () -> {
                send(producer, compacted, 1, "newest");
                end.incrementAndGet();
                return firstOffsetOf(compacted) == 10;
            });

            CompletableFuture<Void> running = consume(compacted, Protocol.EAGER.settingsFor(compacted));

            await("the end to be committed", () -> compacted.committed() == end.get());
            running.cancel(false);
            assertThat(handled)
                    .hasSizeLessThan(end.get())
                    .filteredOn("old"::equals)
                    .hasSize(10);
        }
    }

    private static long firstOffsetOf(Topic source) {
        try (Consumer<String, String> consumer = new KafkaConsumer<>(Protocol.EAGER.settingsFor(source))) {
            consumer.assign(List.of(new TopicPartition(source.name(), 0)));
            return consumer.poll(Duration.ofSeconds(30)).iterator().next().offset();
        }
    }

    public static final class Picky implements Deserializer<String> {
        @Override
        public String deserialize(String topic, byte[] data) {
            String text = new String(data, UTF_8);
            if (text.equals("bad")) {
                throw new IllegalArgumentException("not readable");
            }
            return text;
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"EAGER", "CONSUMER"})
    void aRecordThatCannotBeReadIsNamedAfterAllBeforeItIsCommitted(Protocol protocol) throws Exception {
        try (Producer<String, String> producer = topic.newProducer(Map.of())) {
            send(producer, topic, 700, "good");
            send(producer, topic, 1, "bad");
            send(producer, topic, 5, "later");
        }
        Map<String, Object> settings = protocol.settingsFor(topic);
        settings.put("value.deserializer", Picky.class);

        assertThat(errorOf(consume(topic, settings)))
                .isInstanceOf(RecordDeserializationException.class)
                .hasMessageContainingAll(topic.name() + "-0", "offset 700");
        assertThat(topic.committed()).isEqualTo(700);
        assertThat(handled).hasSize(700);
    }

    private CompletableFuture<Void> consumeUntilStopped(
            Map<String, Object> settings, Function<ConsumerRecord<String, String>, Mono<?>> handler, Topic... sources) {
        List<String> names = Stream.of(sources).map(Topic::name).toList();
        // Every record of the windows has a permit, so that stuck ones hold back no other partition's.
        KafkaOptions options = KafkaOptions.concurrency(256).withWindow(128).withStop(stop.asMono());
        return RingKafka.consume(settings, names, handler, options).toFuture();
    }

    private long committedFor(Topic source) throws Exception {
        OffsetAndMetadata commit = topic.commits().get(new TopicPartition(source.name(), 0));
        return commit == null ? -1 : commit.offset();
    }

    private void send(Topic target, int count, String value) {
        try (Producer<String, String> producer = target.newProducer(Map.of())) {
            send(producer, target, count, value);
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"EAGER", "CONSUMER"})
    void aCommitBeyondTheEndOfARestoredLogFollowsTheResetSoThatTheNextOwnerGetsAll(Protocol protocol) throws Exception {
        send(topic, 100, "restored");
        admin.alterConsumerGroupOffsets(
                        topic.name(), Map.of(new TopicPartition(topic.name(), 0), new OffsetAndMetadata(1000)))
                .all()
                .get();
        Map<String, Object> settings = protocol.settingsFor(topic);
        settings.put("auto.offset.reset", "latest");
        CompletableFuture<Void> idle = RingKafka.consume(
                        () -> new SlowToFetch(settings),
                        List.of(topic.name()),
                        record -> Mono.empty(),
                        OPTIONS.withStop(stop.asMono()))
                .toFuture();
        await("the reset to be committed", () -> committedFor(topic) == 100);
        stop.tryEmitEmpty();
        idle.join();

        send(topic, 2000, "new");
        CompletableFuture<Void> next = consume(topic, settings);

        await("the end to be committed", () -> committedFor(topic) == 2100);
        next.cancel(false);
        assertThat(handled).hasSize(2000);
    }

    /** Fetches nothing, and so is not reset, until it has shown the old position. Any consumer may do so by chance. */
    private static final class SlowToFetch extends KafkaConsumer<String, String> {
        private boolean shown;

        SlowToFetch(Map<String, Object> settings) {
            super(settings);
        }

        @Override
        public ConsumerRecords<String, String> poll(Duration timeout) {
            if (!shown) {
                pause(assignment());
            }
            return super.poll(shown ? timeout : Duration.ZERO);
        }

        @Override
        public long position(TopicPartition partition, Duration timeout) {
            long position = super.position(partition, timeout);
            if (!shown && partition.partition() == 0) {
                shown = true;
                resume(assignment());
            }
            return position;
        }
    }

    /** The send for the second topic needs its metadata, which only the producer's own thread can fetch. */
    @Test
    void aHandlerThatFollowsOneEndedByAProducerCanSendToANewTopic() throws Exception {
        send(topic, 20, "in");
        try (Topic usual = Topic.create(broker.address(), Map.of());
                Topic rare = Topic.create(broker.address(), Map.of());
                Producer<String, String> producer = usual.newProducer(Map.of("max.block.ms", 10_000))) {
            CompletableFuture<Void> running = RingKafka.consume(
                            Protocol.EAGER.settingsFor(topic),
                            List.of(topic.name()),
                            record -> sent(producer, record.offset() == 10 ? rare : usual),
                            KafkaOptions.concurrency(1))
                    .toFuture();

            await("all to be sent", () -> running.isDone() || committedFor(topic) == 20);
            assertThat(running).isNotDone();
            running.cancel(false);
        }
    }

    private static Mono<Void> sent(Producer<String, String> producer, Topic target) {
        return Mono.create(sink -> {
            var unused = producer.send(new ProducerRecord<>(target.name(), "out"), (metadata, error) -> {
                if (error == null) {
                    sink.success();
                } else {
                    sink.error(error);
                }
            });
        });
    }

    @ParameterizedTest
    @CsvSource({"EAGER,false", "COOPERATIVE,true", "CONSUMER,true"})
    void whenOneOfTwoTopicsIsDeletedUnderLoadTheOtherGoesOnAndAStopCompletes(Protocol protocol, boolean stopsAtOnce)
            throws Exception {
        Topic doomed = Topic.create(broker.address(), Map.of());
        send(topic, 1000, "kept");
        send(doomed, 1000, "doomed");
        Sinks.Empty<Void> deleted = Sinks.empty();
        AtomicInteger finished = new AtomicInteger();
        CompletableFuture<Void> running = consumeUntilStopped(
                protocol.settingsFor(topic),
                record -> (record.offset() < 100
                                ? Mono.empty()
                                : deleted.asMono().then(briefWork(record)))
                        .doOnSuccess(result -> finished.addAndGet(record.value().equals("kept") ? 1 : 0)),
                topic,
                doomed);
        await("both to be under way", () -> committedFor(topic) == 100 && committedFor(doomed) == 100);

        doomed.close();
        deleted.tryEmitEmpty();
        if (!stopsAtOnce) {
            await("the other's end to be committed", () -> committedFor(topic) == 1000);
            send(topic, 10, "kept");
            await("its new records too", () -> committedFor(topic) == 1010);
        }
        stop.tryEmitEmpty();

        assertThat(errorOf(running)).isNull();
        assertThat(committedFor(topic)).isEqualTo(finished.get());
    }

    /** A paused partition is not fetched, so the client never finds its position out of range. */
    @ParameterizedTest
    @EnumSource(names = {"COOPERATIVE", "CONSUMER"})
    void aTopicThatIsMadeAgainWhileItsPartitionIsPausedIsReadFromItsBeginning(Protocol protocol) throws Exception {
        send(topic, 300, "old");
        Sinks.Empty<Void> madeAgain = Sinks.empty();
        // Longer than the quiet spell after which a commit is checked, however quick the broker is.
        Mono<?> stuck = madeAgain.asMono().then(Mono.delay(Duration.ofMillis(400)));
        Set<Long> newOffsets = ConcurrentHashMap.newKeySet();
        CompletableFuture<Void> running = consumeUntilStopped(
                protocol.settingsFor(topic),
                record -> record.value().equals("new")
                        ? Mono.just(newOffsets.add(record.offset()))
                        : record.offset() == 100 ? stuck : Mono.empty(),
                topic);
        await("the stuck record", () -> committedFor(topic) == 100);

        admin.deleteTopics(List.of(topic.name())).all().get();
        admin.createTopics(List.of(new NewTopic(topic.name(), Topic.PARTITIONS, (short) 1)))
                .all()
                .get();
        send(topic, 1000, "new");
        madeAgain.tryEmitEmpty();

        await("the new end to be committed", () -> committedFor(topic) == 1000);
        stop.tryEmitEmpty();
        assertThat(errorOf(running)).isNull();
        assertThat(newOffsets).hasSize(1000);
    }

    @Test
    void aSuppliedConsumerWithNoGroupFailsAtOnce() {
        Map<String, Object> settings = topic.consumerSettings();
        settings.remove("group.id");

        assertThat(errorOf(join(settings, OPTIONS, record -> Mono.empty()).running))
                .hasMessageContaining("group.id");
    }

    @ParameterizedTest
    @EnumSource(names = {"COOPERATIVE", "CONSUMER"})
    void handlersGoOnWhileTheBrokerIsAwayAndAllIsCommittedWhenItReturns(Protocol protocol) throws Exception {
        topic.fill(4000, 20);
        Sinks.Empty<Void> away = Sinks.empty();
        Member member = join(
                protocol.settingsFor(topic), OPTIONS, record -> record.offset() < 100 ? Mono.empty() : away.asMono());
        await("the first commits", () -> topic.committed() == 400);

        broker.close();
        away.tryEmitEmpty();
        await("the handlers to go on", () -> member.monitor.read(Metric.UNCOMMITTED) > 400);
        broker.restart();

        awaitAllCommitted(4000);
        member.stop();
    }

    @Test
    void aStopWhileTheBrokerIsAwayEndsWithTheCommitsError() throws Exception {
        topic.fill(4, 4);
        Sinks.Empty<Void> away = Sinks.empty();
        Member member = join(
                Protocol.EAGER.settingsFor(topic), OPTIONS.withGrace(Duration.ofSeconds(1)), record -> away.asMono());
        await("the handlers", () -> member.monitor.read(Metric.IN_FLIGHT) == 4);

        broker.close();
        try {
            away.tryEmitEmpty();
            member.signalStop();
            assertThat(errorOf(member.running))
                    .isInstanceOf(TimeoutException.class)
                    .hasMessageContaining("last commit");
        } finally {
            broker.restart();
        }
    }
}
