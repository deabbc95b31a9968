package io.ringflow.benchmarks.kafka;

import io.confluent.parallelconsumer.ParallelConsumerOptions;
import io.confluent.parallelconsumer.ParallelStreamProcessor;
import io.ringflow.kafka.KafkaOptions;
import io.ringflow.kafka.RingKafka;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import reactor.core.Disposable;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.kafka.receiver.KafkaReceiver;
import reactor.kafka.receiver.ReceiverOptions;

/** The ways to consume a topic, in order for each key and at least once. Each returns the way to stop it. */
record Consumers(String topic, Map<String, Object> settings, Duration work, Progress progress) {
    static final int CONCURRENCY = 256;

    private static final Duration COMMIT_INTERVAL = Duration.ofMillis(100);

    /** As many as Ringflow's four windows hold. */
    private static final int BUFFER = 4096;

    Runnable start(String way) {
        return switch (way) {
            case "ringflow" -> ringflow();
            case "plain" -> plainLoop();
            case "reactorKafka" -> reactorKafka();
            case "parallelConsumer" -> parallelConsumer();
            default -> throw new IllegalArgumentException("There is no way named " + way);
        };
    }

    private Mono<?> handle(ConsumerRecord<String, String> record) {
        if (work.isZero()) {
            progress.handled(record);
            return Mono.empty();
        }
        return Mono.delay(work).doOnNext(done -> progress.handled(record));
    }

    private void handleBlocking(ConsumerRecord<String, String> record) {
        for (long end = work.isZero() ? 0 : System.nanoTime() + work.toNanos();
                end != 0 && end - System.nanoTime() > 0; ) {
            LockSupport.parkNanos(end - System.nanoTime());
        }
        progress.handled(record);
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

    /** Deferred commits keep it at least once, though records finish out of order. The keys fill the lanes evenly. */
    private Runnable reactorKafka() {
        ReceiverOptions<String, String> options = ReceiverOptions.<String, String>create(settings)
                .commitInterval(COMMIT_INTERVAL)
                .maxDeferredCommits(16 * BUFFER)
                .subscription(List.of(topic));
        Disposable running = KafkaReceiver.create(options)
                .receive()
                .groupBy(record -> Integer.parseInt(record.key()) % CONCURRENCY, BUFFER)
                .flatMap(
                        lane -> lane.concatMap(record -> handle(record)
                                .doOnSuccess(result -> record.receiverOffset().acknowledge())),
                        CONCURRENCY)
                .subscribe(null, progress.done::completeExceptionally);
        return running::dispose;
    }

    /** Its core has a thread for each handler, so it gets few when they do nothing. */
    private Runnable parallelConsumer() {
        ParallelStreamProcessor<String, String> processor =
                ParallelStreamProcessor.createEosStreamProcessor(ParallelConsumerOptions.<String, String>builder()
                        .consumer(new KafkaConsumer<>(settings))
                        .ordering(ParallelConsumerOptions.ProcessingOrder.KEY)
                        .commitMode(ParallelConsumerOptions.CommitMode.PERIODIC_CONSUMER_ASYNCHRONOUS)
                        .maxConcurrency(work.isZero() ? Integer.getInteger("pc", 2) : CONCURRENCY)
                        .messageBufferSize(BUFFER)
                        .build());
        processor.subscribe(List.of(topic));
        processor.poll(context -> handleBlocking(context.getSingleConsumerRecord()));
        return processor::close;
    }
}
