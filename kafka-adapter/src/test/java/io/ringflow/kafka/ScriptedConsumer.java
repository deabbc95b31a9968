package io.ringflow.kafka;

import java.time.Duration;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.kafka.clients.consumer.CloseOptions;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.MockConsumer;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.consumer.OffsetCommitCallback;
import org.apache.kafka.clients.consumer.RetriableCommitFailedException;
import org.apache.kafka.common.PartitionInfo;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.InterruptException;
import org.apache.kafka.common.errors.TimeoutException;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.apache.kafka.common.errors.WakeupException;
import org.apache.kafka.common.header.internals.RecordHeaders;
import org.apache.kafka.common.record.TimestampType;

/** A mock whose poll waits and wakes as the real one does, and runs the test's steps in their order. */
final class ScriptedConsumer extends MockConsumer<Object, String> {
    static final String TOPIC = "topic";
    static final int EPOCH = 7;

    /** The one partition that belongs to a second topic. */
    static final int OTHER_TOPICS_PARTITION = 7;

    final Map<Integer, OffsetAndMetadata> commits = new ConcurrentHashMap<>();
    final Queue<RuntimeException> syncFailures = new ConcurrentLinkedQueue<>();
    final AtomicLong polls = new AtomicLong();
    final AtomicLong asyncCommits = new AtomicLong();
    final AtomicLong unansweredReads = new AtomicLong();
    final AtomicLong listings = new AtomicLong();
    volatile Duration lastSyncTimeout;
    volatile RuntimeException asyncFailure;
    volatile boolean answersAsyncCommits = true;
    volatile boolean losesAnswers;
    volatile boolean showsCommits = true;
    volatile boolean answersReads = true;
    volatile boolean autoCommitsAtClose;

    /** With this, only a step or a wake-up ends a poll. */
    volatile boolean ignoresTimeouts;

    /** With this, no poll waits for more than a millisecond. */
    volatile boolean ticks;

    private final BlockingQueue<Runnable> steps = new LinkedBlockingQueue<>();
    private final AtomicBoolean woken = new AtomicBoolean();
    private boolean otherTopicIsDeleted;

    /** The classic client keeps the answer to a read that timed out, and gives it to the next of those partitions. */
    private Map<Set<TopicPartition>, Map<TopicPartition, OffsetAndMetadata>> lateAnswer = Map.of();

    ScriptedConsumer() {
        super("earliest");
        for (int partition = 0; partition < 8; partition++) {
            updateBeginningOffsets(Map.of(name(partition), 0L));
        }
    }

    static TopicPartition name(int partition) {
        return new TopicPartition(partition == OTHER_TOPICS_PARTITION ? "other" : TOPIC, partition);
    }

    static List<TopicPartition> names(int... partitions) {
        return Arrays.stream(partitions).mapToObj(ScriptedConsumer::name).toList();
    }

    static ConsumerRecord<Object, String> record(int partition, long offset, Object key) {
        return new ConsumerRecord<>(
                name(partition).topic(),
                partition,
                offset,
                0,
                TimestampType.CREATE_TIME,
                0,
                0,
                key,
                partition + "@" + offset,
                new RecordHeaders(),
                Optional.of(EPOCH));
    }

    /** Runs it within a poll, which throws what it throws. */
    CompletableFuture<Void> inPoll(Runnable step) {
        CompletableFuture<Void> done = new CompletableFuture<>();
        steps.add(() -> {
            step.run();
            done.complete(null);
        });
        return done;
    }

    CompletableFuture<Void> own(int... partitions) {
        return inPoll(() -> rebalance(names(partitions)));
    }

    /** Adds a record for each key, at consecutive offsets. */
    void send(int partition, long firstOffset, Object... keys) {
        steps.add(() -> {
            for (int index = 0; index < keys.length; index++) {
                addRecord(record(partition, firstOffset + index, keys[index]));
            }
        });
    }

    /** For the polling thread. A broker deletes the group's commit too, but not in the same step. */
    void deleteOtherTopic(boolean itsCommitLingers) {
        otherTopicIsDeleted = true;
        updatePartitions(TOPIC, List.of());
        if (!itsCommitLingers) {
            commits.remove(OTHER_TOPICS_PARTITION);
        }
    }

    void createOtherTopic() {
        otherTopicIsDeleted = false;
        updatePartitions(name(OTHER_TOPICS_PARTITION).topic(), List.of());
    }

    private boolean isDeleted(TopicPartition name) {
        return otherTopicIsDeleted && name.partition() == OTHER_TOPICS_PARTITION;
    }

    /** For the polling thread. */
    void autoCommit() {
        assignment().forEach(name -> store(Map.of(name, new OffsetAndMetadata(position(name)))));
    }

    long committedOffset(int partition) {
        OffsetAndMetadata commit = commits.get(partition);
        return commit == null ? -1 : commit.offset();
    }

    @Override
    @SuppressWarnings("UnsynchronizedOverridesSynchronized") // It must not wait under the lock.
    public ConsumerRecords<Object, String> poll(Duration timeout) {
        polls.incrementAndGet();
        throwIfWoken();
        ConsumerRecords<Object, String> ready = super.poll(timeout);
        if (!ready.isEmpty()) {
            return ready;
        }
        try {
            long nanos = ignoresTimeouts && !timeout.isZero() ? Long.MAX_VALUE : timeout.toNanos();
            Runnable step = steps.poll(ticks ? Math.min(nanos, 1_000_000) : nanos, TimeUnit.NANOSECONDS);
            if (step != null) {
                step.run();
            }
        } catch (InterruptedException interrupt) {
            throw new InterruptException(interrupt);
        }
        throwIfWoken();
        return super.poll(timeout);
    }

    private void throwIfWoken() {
        if (woken.getAndSet(false)) {
            throw new WakeupException();
        }
    }

    @Override
    @SuppressWarnings("UnsynchronizedOverridesSynchronized") // The real one never waits.
    public void wakeup() {
        woken.set(true);
        steps.add(() -> {});
    }

    @Override
    public synchronized void commitAsync(
            Map<TopicPartition, OffsetAndMetadata> offsets, OffsetCommitCallback callback) {
        asyncCommits.incrementAndGet();
        if (!answersAsyncCommits) {
            return;
        }
        RuntimeException failure = asyncFailure;
        if (failure == null && !store(offsets)) {
            failure = new RetriableCommitFailedException(new UnknownTopicOrPartitionException());
        }
        if (!losesAnswers) {
            callback.onComplete(offsets, failure);
        }
    }

    @Override
    public void commitSync(Map<TopicPartition, OffsetAndMetadata> offsets, Duration timeout) {
        throwIfWoken();
        lastSyncTimeout = timeout;
        RuntimeException failure = syncFailures.poll();
        if (failure != null) {
            throw failure;
        }
        if (!store(offsets)) {
            throw new TimeoutException("Retried for " + timeout);
        }
    }

    /** Stores those whose topic exists, as a broker does, and returns whether that was all. */
    private boolean store(Map<TopicPartition, OffsetAndMetadata> offsets) {
        Map<TopicPartition, OffsetAndMetadata> known = new HashMap<>(offsets);
        known.keySet().removeIf(this::isDeleted);
        super.commitAsync(known, null);
        known.forEach((name, offset) -> commits.put(name.partition(), offset));
        return known.size() == offsets.size();
    }

    @Override
    public synchronized Map<TopicPartition, OffsetAndMetadata> committed(Set<TopicPartition> names) {
        Map<TopicPartition, OffsetAndMetadata> found = new HashMap<>(super.committed(names));
        found.keySet().removeIf(name -> !showsCommits || !commits.containsKey(name.partition()));
        if (!answersReads) {
            lateAnswer = Map.of(Set.copyOf(names), found);
            unansweredReads.incrementAndGet();
            throw new TimeoutException("The coordinator is busy");
        }
        found = lateAnswer.getOrDefault(names, found);
        lateAnswer = Map.of();
        return found;
    }

    @Override
    public synchronized Map<String, List<PartitionInfo>> listTopics(Duration timeout) {
        listings.incrementAndGet();
        return super.listTopics(timeout);
    }

    @Override
    public synchronized void close(CloseOptions options) {
        if (autoCommitsAtClose) {
            autoCommit();
        }
        super.close(options);
    }
}
