package io.ringflow.kafka;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.monitor.Metric;
import io.ringflow.reactor.StageMonitor;
import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.junit.jupiter.api.AfterEach;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

/** One run on a scripted consumer. A record is named as "partition@offset", and its handler ends when the test says. */
abstract class Fixture {
    private static final Duration PATIENCE = Duration.ofSeconds(10);

    /** Longer than any test, so that one which waits for it fails. */
    static final Duration LONG_GRACE = Duration.ofMinutes(5);

    final ScriptedConsumer consumer = new ScriptedConsumer();
    final StageMonitor monitor = StageMonitor.create();
    final Queue<String> started = new ConcurrentLinkedQueue<>();
    final Queue<String> cancelled = new ConcurrentLinkedQueue<>();
    final Queue<Object> discarded = new ConcurrentLinkedQueue<>();
    final Sinks.Empty<Void> stop = Sinks.empty();
    CompletableFuture<Void> running;

    private final Map<String, Sinks.Empty<Void>> ends = new ConcurrentHashMap<>();

    static void await(String what, BooleanSupplier condition) {
        for (long start = System.nanoTime(); !condition.getAsBoolean(); LockSupport.parkNanos(100_000)) {
            assertThat(Duration.ofNanos(System.nanoTime() - start))
                    .as("the wait for %s", what)
                    .isLessThan(PATIENCE);
        }
    }

    final KafkaOptions options(int concurrency) {
        return KafkaOptions.concurrency(concurrency)
                .withGrace(LONG_GRACE)
                .withStop(stop.asMono())
                .withMonitor(monitor);
    }

    final void start(KafkaOptions options, int... partitions) {
        start(options, this::handleUntilTold, partitions);
    }

    final void start(
            KafkaOptions options, Function<ConsumerRecord<Object, String>, Mono<?>> handler, int... partitions) {
        running = consume(options, handler).toFuture();
        consumer.own(partitions).join();
    }

    final Mono<Void> consume(KafkaOptions options, Function<ConsumerRecord<Object, String>, Mono<?>> handler) {
        return RingKafka.consume(() -> consumer, List.of(ScriptedConsumer.TOPIC), handler, options)
                .doOnDiscard(ConsumerRecord.class, record -> discarded.add(record.value()));
    }

    final Mono<Void> handleUntilTold(ConsumerRecord<Object, String> record) {
        return endOf(record.value())
                .asMono()
                .doOnCancel(() -> cancelled.add(record.value()))
                .doOnRequest(count -> started.add(record.value()));
    }

    final Sinks.Empty<Void> endOf(String record) {
        return ends.computeIfAbsent(record, absent -> Sinks.empty());
    }

    final void finish(String... records) {
        for (String record : records) {
            endOf(record).tryEmitEmpty();
        }
    }

    final void awaitStarted(String... records) {
        await("the start of " + List.of(records), () -> started.containsAll(List.of(records)));
    }

    final void awaitCommit(int partition, long offset) {
        await("a commit of " + offset, () -> consumer.committedOffset(partition) == offset);
    }

    final void awaitMetric(Metric metric, long value) {
        await(metric + " to be " + value, () -> monitor.read(metric) == value);
    }

    /** Returns once the loop has gone round, for a test that checks what has not happened. */
    final void awaitPolls() {
        long goal = consumer.polls.get() + 3;
        await("more polls", () -> consumer.polls.get() >= goal);
    }

    /** Returns the error that the run ended with, or null. */
    final Throwable awaitEnd() {
        await("the end", running::isDone);
        assertThat(consumer.closed()).as("closed before the end is signalled").isTrue();
        return running.handle((nothing, error) -> error).join();
    }

    /** Returns what was logged while the action ran. */
    static String logOf(Runnable action) {
        PrintStream before = System.err;
        ByteArrayOutputStream log = new ByteArrayOutputStream();
        System.setErr(new PrintStream(log, true, StandardCharsets.UTF_8));
        try {
            action.run();
        } finally {
            System.setErr(before);
        }
        return log.toString(StandardCharsets.UTF_8);
    }

    @AfterEach
    final void leavesNothingBehind() {
        if (running != null) {
            running.cancel(false);
            await("the consumer to be closed", consumer::closed);
            assertThat(monitor.read(Metric.CAPACITY) + monitor.read(Metric.HELD))
                    .isZero();
        }
        await(
                "the thread to end",
                () -> Thread.getAllStackTraces().keySet().stream()
                        .noneMatch(thread -> thread.getName().startsWith("ringflow-kafka")));
    }
}
