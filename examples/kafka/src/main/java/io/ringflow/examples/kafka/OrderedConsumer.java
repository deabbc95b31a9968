package io.ringflow.examples.kafka;

import io.ringflow.monitor.Metric;
import io.ringflow.reactor.RingFlux;
import io.ringflow.ring.WatermarkListener;
import io.ringflow.ring.Watermarks;
import io.ringflow.stream.RingSink;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiConsumer;
import java.util.function.Function;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRebalanceListener;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.common.TopicPartition;
import reactor.core.scheduler.Schedulers;

/**
 * Processes records in parallel, delivers the results in order, and commits only what has been delivered. That is at
 * least once: after a crash, whatever was delivered since the last commit is delivered again.
 *
 * <pre>
 * poll --> backlog --> sink --> mapOrdered(process) --> publishOn --> deliver --> commit
 *  ^                    |
 *  +--- pause, resume --+
 * </pre>
 *
 * <p>The polling thread never waits for room. At high water it pauses its partitions and polls on, so that it keeps its
 * place in the group and hears of rebalances. Only {@link #pauses} is for other threads.
 */
final class OrderedConsumer<K, V, R> implements AutoCloseable {
    static final int CAPACITY = 1024;

    /** Also the longest that a resume waits to be noticed. */
    private static final Duration POLL_TIMEOUT = Duration.ofMillis(10);

    private final Consumer<K, V> consumer;
    private final Function<ConsumerRecord<K, V>, R> process;
    private final BiConsumer<ConsumerRecord<K, V>, R> deliver;
    private final long commitNanos;
    private final Claims claims;
    private final RingSink<Fetched<K, V>> sink;
    private final CompletableFuture<Void> pipeline;

    /** The records of the last poll that did not fit the sink. Nothing more is fetched until they have. */
    private final Queue<Fetched<K, V>> backlog = new ArrayDeque<>();

    private volatile boolean highWater;
    private long committedAt = System.nanoTime();

    private record Fetched<K, V>(Claim claim, ConsumerRecord<K, V> record) {}

    /**
     * Subscribes the consumer, which must have auto-commit off and stays the caller's to close. {@code process} runs on
     * every core and must not block. {@code deliver} gets one result at a time and may block, but a rebalance waits for it.
     */
    OrderedConsumer(
            Consumer<K, V> consumer,
            String topic,
            Duration commitInterval,
            Function<ConsumerRecord<K, V>, R> process,
            BiConsumer<ConsumerRecord<K, V>, R> deliver) {
        this.consumer = consumer;
        this.process = process;
        this.deliver = deliver;
        commitNanos = commitInterval.toNanos();
        claims = new Claims(consumer);
        sink = RingSink.builder(CAPACITY)
                .watermarks(Watermarks.of(256, 768).withListener(new Throttle()))
                .build();
        consumer.subscribe(List.of(topic), new Rebalancer());
        pipeline = RingFlux.from(sink)
                .transform(RingFlux.mapOrdered(this::prepareDelivery))
                .transform(RingFlux.publishOn(Schedulers.boundedElastic(), Watermarks.of(64, 256)))
                .doOnNext(Runnable::run)
                .then()
                .toFuture();
    }

    private Runnable prepareDelivery(Fetched<K, V> fetched) {
        if (fetched.claim().isRevoked()) {
            return () -> {};
        }
        ConsumerRecord<K, V> record = fetched.record();
        R result = process.apply(record);
        return () -> fetched.claim().deliverUnlessRevoked(record, () -> deliver.accept(record, result));
    }

    /** One turn of the poll loop. If a record has failed, this throws its error, and nothing after it was delivered. */
    void poll() {
        if (pipeline.isDone()) {
            pipeline.join();
        }
        ConsumerRecords<K, V> records = consumer.poll(POLL_TIMEOUT);
        for (TopicPartition partition : records.partitions()) {
            Claim claim = claims.on(partition);
            records.records(partition).forEach(record -> backlog.add(new Fetched<>(claim, record)));
        }
        while (!backlog.isEmpty() && sink.offer(backlog.element()).accepted()) {
            backlog.remove();
        }
        pauseOrResume(claims.partitions());
        if (System.nanoTime() - committedAt >= commitNanos) {
            claims.commit();
            committedAt = System.nanoTime();
        }
    }

    private void pauseOrResume(Collection<TopicPartition> partitions) {
        if (highWater || !backlog.isEmpty()) {
            consumer.pause(partitions);
        } else {
            consumer.resume(partitions);
        }
    }

    long pauses() {
        return sink.read(Metric.PAUSES);
    }

    /** Stops as a crash would, with no commit. */
    void halt() {
        claims.abandon(claims.partitions());
        close();
    }

    /** Commits what is finished. The rest is left in Kafka for the partitions' next owner. */
    @Override
    public void close() {
        try {
            claims.handOver(claims.partitions());
        } finally {
            // Only now, since cancelling interrupts a delivery that is under way.
            pipeline.cancel(false);
        }
    }

    /** These calls come on any thread, and a Kafka consumer is for one, so they only leave word for the next poll. */
    private final class Throttle implements WatermarkListener {
        @Override
        public void onHigh() {
            highWater = true;
        }

        @Override
        public void onLow() {
            highWater = false;
        }
    }

    /** These calls come on the polling thread. */
    private final class Rebalancer implements ConsumerRebalanceListener {
        /** A new partition starts unpaused, and the very poll that brings it could fetch from it. */
        @Override
        public void onPartitionsAssigned(Collection<TopicPartition> partitions) {
            claims.add(partitions);
            pauseOrResume(partitions);
        }

        @Override
        public void onPartitionsRevoked(Collection<TopicPartition> partitions) {
            claims.handOver(partitions);
        }

        @Override
        public void onPartitionsLost(Collection<TopicPartition> partitions) {
            claims.abandon(partitions);
        }
    }
}
