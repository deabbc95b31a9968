package io.ringflow.benchmarks.kafka;

import io.confluent.parallelconsumer.ParallelConsumerOptions;
import io.confluent.parallelconsumer.ParallelStreamProcessor;
import io.ringflow.examples.kafka.Topic;
import io.ringflow.kafka.KafkaOptions;
import io.ringflow.kafka.RingKafka;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BiConsumer;
import java.util.function.Function;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import reactor.core.Disposable;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.kafka.receiver.KafkaReceiver;
import reactor.kafka.receiver.ReceiverOptions;

/** The ways to consume a topic, in order for each key and at least once. Each returns the way to stop it. */
public record Consumers(String topic, Map<String, Object> settings, Duration work, BiConsumer<String, String> handled)
        implements Function<String, Runnable> {
    private static final int CONCURRENCY = 256;

    private static final Duration COMMIT_INTERVAL = Duration.ofMillis(100);

    /** As many as Ringflow's four windows hold. */
    private static final int BUFFER = 4096;

    @Override
    public Runnable apply(String way) {
        return switch (way) {
            case "ringflow", "longFetch" -> ringflow();
            case "plain" -> plainLoop();
            case "reactorKafka" -> reactorKafka();
            case "parallelConsumer" -> parallelConsumer();
            default -> throw new IllegalArgumentException("There is no way named " + way);
        };
    }

    private Mono<?> handle(ConsumerRecord<String, String> record) {
        if (work.isZero()) {
            handled.accept(record.key(), record.value());
            return Mono.empty();
        }
        return Mono.delay(work).doOnNext(done -> handled.accept(record.key(), record.value()));
    }

    private void handleBlocking(ConsumerRecord<String, String> record) {
        if (!work.isZero()) {
            long end = System.nanoTime() + work.toNanos();
            for (long left = work.toNanos(); left > 0; left = end - System.nanoTime()) {
                LockSupport.parkNanos(left);
            }
        }
        handled.accept(record.key(), record.value());
    }

    private Runnable ringflow() {
        Sinks.Empty<Void> stop = Sinks.empty();
        KafkaOptions options = KafkaOptions.concurrency(CONCURRENCY).withStop(stop.asMono());
        CompletableFuture<Void> running = RingKafka.<String, String>consume(
                        settings, List.of(topic), this::handle, options)
                .toFuture();
        return () -> {
            stop.tryEmitEmpty();
            running.join();
        };
    }

    private Runnable plainLoop() {
        AtomicBoolean stopped = new AtomicBoolean();
        CompletableFuture<Void> running =
                CompletableFuture.runAsync(() -> pollUntil(stopped), loop -> new Thread(loop).start());
        return () -> {
            stopped.set(true);
            running.join();
        };
    }

    private void pollUntil(AtomicBoolean stopped) {
        try (Consumer<String, String> consumer = new KafkaConsumer<>(settings)) {
            consumer.subscribe(List.of(topic));
            for (long committedAt = System.nanoTime(); !stopped.get(); ) {
                consumer.poll(COMMIT_INTERVAL).forEach(this::handleBlocking);
                if (System.nanoTime() - committedAt > COMMIT_INTERVAL.toNanos()) {
                    consumer.commitAsync();
                    committedAt = System.nanoTime();
                }
            }
        }
    }

    /**
     * Deferred commits keep it at least once, though records finish out of order. Each partition fills the lanes
     * evenly.
     */
    private Runnable reactorKafka() {
        ReceiverOptions<String, String> options = ReceiverOptions.<String, String>create(settings)
                .commitInterval(COMMIT_INTERVAL)
                .maxDeferredCommits(16 * BUFFER)
                .subscription(List.of(topic));
        Disposable running = KafkaReceiver.create(options)
                .receive()
                .groupBy(record -> Integer.parseInt(record.key()) / Topic.PARTITIONS % CONCURRENCY, BUFFER)
                .flatMap(
                        lane -> lane.concatMap(record -> handle(record)
                                .doOnSuccess(result -> record.receiverOffset().acknowledge())),
                        CONCURRENCY)
                .subscribe();
        return running::dispose;
    }

    /** Its core has a thread for each handler, so when they do nothing it gets few, and batches. */
    private Runnable parallelConsumer() {
        ParallelStreamProcessor<String, String> processor =
                ParallelStreamProcessor.createEosStreamProcessor(ParallelConsumerOptions.<String, String>builder()
                        .consumer(new KafkaConsumer<>(settings))
                        .ordering(ParallelConsumerOptions.ProcessingOrder.KEY)
                        .commitMode(ParallelConsumerOptions.CommitMode.PERIODIC_CONSUMER_ASYNCHRONOUS)
                        .maxConcurrency(work.isZero() ? 16 : CONCURRENCY)
                        .batchSize(work.isZero() ? 100 : 1)
                        .messageBufferSize(BUFFER)
                        .build());
        processor.subscribe(List.of(topic));
        processor.poll(context -> context.streamConsumerRecords().forEach(this::handleBlocking));
        return processor::close;
    }
}
