package io.ringflow.examples.kafka;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.function.BooleanSupplier;
import java.util.stream.LongStream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.MockConsumer;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.RebalanceInProgressException;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** The test's thread is the polling one, so each rebalance falls exactly where the test puts it. */
class OrderedConsumerTest {
    private static final TopicPartition FIRST = new TopicPartition("topic", 0);
    private static final TopicPartition SECOND = new TopicPartition("topic", 1);
    private static final Duration EVERY_POLL = Duration.ZERO;
    private static final Duration NEVER = Duration.ofDays(1);

    private final Map<TopicPartition, Long> committed = new HashMap<>();
    private final ConcurrentLinkedQueue<String> delivered = new ConcurrentLinkedQueue<>();
    private final CompletableFuture<Void> gate = new CompletableFuture<>();
    private final CountDownLatch atGate = new CountDownLatch(1);
    private int commitsToRefuse;
    private OrderedConsumer<String, String, String> consumer;

    private final MockConsumer<String, String> kafka = new MockConsumer<>("earliest") {
        @Override
        public synchronized void commitSync(Map<TopicPartition, OffsetAndMetadata> offsets) {
            if (commitsToRefuse-- > 0) {
                throw new RebalanceInProgressException();
            }
            offsets.forEach((partition, offset) -> committed.put(partition, offset.offset()));
        }
    };

    @AfterEach
    void stop() {
        gate.complete(null);
        consumer.close();
    }

    @Test
    void aPollLargerThanTheSinkPausesOldAndNewPartitionsAndLosesNothing() {
        int count = 4 * OrderedConsumer.CAPACITY;
        start(EVERY_POLL, FIRST);
        add(FIRST, 0, "slow");
        List<String> expected = new ArrayList<>(List.of("slow"));
        LongStream.range(1, count).forEach(offset -> expected.add(add(FIRST, offset, "record " + offset)));

        consumer.poll();
        assertThat(kafka.paused()).containsExactly(FIRST);
        kafka.rebalance(List.of(FIRST, SECOND));
        assertThat(kafka.paused()).containsExactlyInAnyOrder(FIRST, SECOND);
        assertThat(committed).isEmpty();

        gate.complete(null);
        pollUntil(() -> isCommitted(FIRST, count) && kafka.paused().isEmpty());
        assertThat(List.copyOf(delivered)).isEqualTo(expected);
        assertThat(consumer.pauses()).isPositive();
    }

    @Test
    void highWaterAlonePauses() throws InterruptedException {
        start(EVERY_POLL, FIRST);
        add(FIRST, 0, "slow");
        consumer.poll();
        atGate.await();

        long offset = 1;
        while (kafka.paused().isEmpty()) {
            add(FIRST, offset++, "record");
            consumer.poll();
        }

        assertThat(consumer.pauses()).isPositive();
        assertThat(offset)
                .as("the window and the high mark, but not a full sink")
                .isLessThan(2 * OrderedConsumer.CAPACITY);
    }

    @Test
    void aRevocationCommitsWhatIsFinishedAndVoidsTheRestEvenIfThePartitionComesBack() throws InterruptedException {
        start(NEVER, FIRST);
        deliverOneAndStall();

        kafka.rebalance(List.of());
        assertThat(committed).isEqualTo(Map.of(FIRST, 1L));

        kafka.rebalance(List.of(FIRST));
        add(FIRST, 1, "fetched again");
        gate.complete(null);
        pollUntil(() -> delivered.contains("fetched again"));
        assertThat(delivered).containsExactly("done", "fetched again");
    }

    @Test
    void aLostPartitionIsNeitherCommittedNorDelivered() throws InterruptedException {
        start(NEVER, FIRST, SECOND);
        deliverOneAndStall();

        kafka.losePartitions(List.of(FIRST));
        add(SECOND, 0, "kept");
        gate.complete(null);
        pollUntil(() -> delivered.contains("kept"));
        consumer.close();

        assertThat(delivered).containsExactly("done", "kept");
        assertThat(committed).isEqualTo(Map.of(SECOND, 1L));
    }

    @Test
    void haltingCommitsNothing() throws InterruptedException {
        start(NEVER, FIRST);
        deliverOneAndStall();

        consumer.halt();

        assertThat(committed).isEmpty();
    }

    @Test
    void aCommitThatARebalanceRefusesIsMadeAgain() {
        commitsToRefuse = 1;
        start(EVERY_POLL, FIRST);
        add(FIRST, 0, "done");

        pollUntil(() -> isCommitted(FIRST, 1));

        assertThat(delivered).containsExactly("done");
    }

    @Test
    void aFailedRecordEndsTheLoopAndIsWhereTheNextOwnerStarts() {
        start(NEVER, FIRST);
        add(FIRST, 0, "done");
        add(FIRST, 1, "poison");
        add(FIRST, 2, "after");

        assertThatThrownBy(() -> pollUntil(() -> false)).hasRootCauseMessage("poison");
        consumer.close();

        assertThat(delivered).containsExactly("done");
        assertThat(committed).isEqualTo(Map.of(FIRST, 1L));
    }

    private void start(Duration commitInterval, TopicPartition... partitions) {
        consumer = new OrderedConsumer<>(
                kafka, "topic", commitInterval, this::process, (record, result) -> delivered.add(result));
        kafka.updateBeginningOffsets(Map.of(FIRST, 0L, SECOND, 0L));
        kafka.rebalance(List.of(partitions));
    }

    private String process(ConsumerRecord<String, String> record) {
        if (record.value().equals("poison")) {
            throw new IllegalArgumentException("poison");
        }
        if (record.value().equals("slow")) {
            atGate.countDown();
            gate.join();
        }
        return record.value();
    }

    private void deliverOneAndStall() throws InterruptedException {
        add(FIRST, 0, "done");
        pollUntil(() -> !delivered.isEmpty());
        add(FIRST, 1, "slow");
        add(FIRST, 2, "behind");
        consumer.poll();
        atGate.await();
    }

    private String add(TopicPartition partition, long offset, String value) {
        kafka.addRecord(new ConsumerRecord<>("topic", partition.partition(), offset, "key", value));
        return value;
    }

    private boolean isCommitted(TopicPartition partition, long offset) {
        return committed.getOrDefault(partition, 0L) == offset;
    }

    private void pollUntil(BooleanSupplier done) {
        while (!done.getAsBoolean()) {
            assertThat(Thread.interrupted()).as("timed out").isFalse();
            consumer.poll();
        }
    }
}
