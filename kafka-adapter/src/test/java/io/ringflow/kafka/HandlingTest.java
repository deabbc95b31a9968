package io.ringflow.kafka;

import static io.ringflow.kafka.ScriptedConsumer.name;
import static io.ringflow.kafka.ScriptedConsumer.record;
import static org.assertj.core.api.Assertions.assertThat;

import io.micrometer.context.ContextRegistry;
import io.ringflow.monitor.Metric;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Hooks;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;
import reactor.util.context.Context;

class HandlingTest extends Fixture {
    @Test
    void aKeyRunsOneAtATimeWithinItsPartitionAndANullKeyWaitsForNothing() {
        start(options(16), 0, 1);
        consumer.send(0, 0, "a", "a", null, null, "b");
        consumer.send(1, 0, "a");

        awaitStarted("0@0", "0@2", "0@3", "0@4", "1@0");
        assertThat(started).doesNotContain("0@1");
        finish("0@0");
        awaitStarted("0@1");
    }

    @Test
    void binaryKeysCompareByContentEvenIfAHandlerReadsThem() {
        start(
                options(16),
                record -> {
                    if (record.key() instanceof ByteBuffer key) {
                        key.get();
                    }
                    return handleUntilTold(record);
                },
                0);

        consumer.send(0, 0, new byte[] {1}, new byte[] {1}, buffer(2), buffer(2), buffer(3));

        awaitStarted("0@4");
        assertThat(started).containsExactly("0@0", "0@2", "0@4");
    }

    private static ByteBuffer buffer(int content) {
        return ByteBuffer.wrap(new byte[] {(byte) content});
    }

    @Test
    void partitionOrderRunsOneRecordOfEachPartition() {
        start(options(16).withOrder(RecordOrder.PARTITION), 0, 1);
        consumer.send(0, 0, "a", null, "b");
        consumer.send(1, 0, "c", "d");

        awaitStarted("1@0");
        assertThat(started).containsExactly("0@0", "1@0");
    }

    @Test
    void withNoOrderOnlyTheConcurrencyLimitsAllPartitionsTogether() {
        start(options(3).withOrder(RecordOrder.NONE), 0, 1);
        consumer.send(0, 0, "a", "a");
        consumer.send(1, 0, "a", "a");
        awaitStarted("1@0");
        awaitPolls();
        assertThat(started).hasSize(3);

        finish("0@1");

        awaitStarted("1@1");
    }

    @Test
    void aStuckRecordPausesItsOwnPartitionAloneAndPollingGoesOn() {
        consumer.setMaxPollRecords(3);
        start(options(4).withWindow(8), this::handleUntilTold, 0, 1);
        IntStream.range(0, 40).forEach(offset -> finish("0@" + (offset + 1), "1@" + offset));
        consumer.send(0, 0, new Object[40]);
        consumer.send(1, 0, new Object[40]);

        awaitCommit(1, 40);
        awaitPolls();
        assertThat(started).filteredOn(name -> name.startsWith("0@")).hasSize(8);
        assertThat(consumer.paused()).containsExactly(name(0));
        assertThat(consumer.committedOffset(0)).isZero();
        assertThat(Stream.of(
                                Metric.CAPACITY,
                                Metric.HELD,
                                Metric.IN_FLIGHT,
                                Metric.PAUSED_PARTITIONS,
                                Metric.UNCOMMITTED)
                        .map(monitor::read))
                .containsExactly(16L, 2L, 1L, 1L, 7L);

        finish("0@0");
        awaitCommit(0, 40);
        awaitMetric(Metric.UNCOMMITTED, 0);
        assertThat(monitor.read(Metric.PAUSES)).isPositive();
        assertThat(consumer.paused()).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 7, 64})
    void roomInTheWindowAndTheStopAreNoticedWithNoTimeout(int window) {
        consumer.ignoresTimeouts = true;
        consumer.setMaxPollRecords(20);
        start(
                options(8).withWindow(window),
                record -> Mono.fromRunnable(() -> started.add(record.value())).subscribeOn(Schedulers.parallel()),
                0);

        consumer.send(0, 0, new Object[2000]);
        await("every record", () -> started.size() == 2000);
        stop.tryEmitEmpty();

        assertThat(awaitEnd()).isNull();
        assertThat(consumer.committedOffset(0)).isEqualTo(2000);
    }

    @Test
    void aHandlerThatBlocksStopsNeitherThePollingNorTheGrace() {
        CompletableFuture<Void> release = new CompletableFuture<>();
        start(
                options(4).withGrace(Duration.ofMillis(1)),
                record -> {
                    started.add(record.value());
                    release.join();
                    return handleUntilTold(record);
                },
                0);
        consumer.send(0, 0, "a", "b");
        awaitStarted("0@0");

        awaitPolls();
        stop.tryEmitEmpty();

        assertThat(awaitEnd()).isNull();
        release.complete(null);
        await("its Mono to be cancelled", () -> cancelled.contains("0@0"));
        assertThat(consumer.committedOffset(0)).isZero();
        assertThat(discarded).containsExactly("0@1");
    }

    @Test
    void handlersThatFillTheSharedElasticPoolHoldBackNoOtherPartition() {
        int blocking = 2 * Schedulers.DEFAULT_BOUNDED_ELASTIC_SIZE;
        CompletableFuture<Void> release = new CompletableFuture<>();
        start(
                options(blocking + 1),
                record -> record.partition() == 1
                        ? handleUntilTold(record)
                        : Mono.fromRunnable(release::join).subscribeOn(Schedulers.boundedElastic()),
                0,
                1);
        try {
            consumer.send(0, 0, new Object[blocking]);
            awaitMetric(Metric.IN_FLIGHT, blocking);
            awaitPolls();

            consumer.send(1, 0, "a");

            awaitStarted("1@0");
        } finally {
            release.complete(null);
        }
    }

    @Test
    void aValueDoesNotFinishARecordUntilItsMonoCompletes() {
        start(options(4), record -> Mono.fromDirect(Flux.<Object>just(1).concatWith(handleUntilTold(record))), 0);
        consumer.send(0, 0, "a", "a");
        awaitStarted("0@0");
        awaitPolls();

        assertThat(started).hasSize(1);
        assertThat(consumer.committedOffset(0)).isZero();
    }

    @Test
    void handlersSeeTheSubscribersContextAndItsThreadLocals() {
        ThreadLocal<String> tenant = new ThreadLocal<>();
        ContextRegistry.getInstance().registerThreadLocalAccessor("tenant", tenant);
        Hooks.enableAutomaticContextPropagation();
        try {
            running = consume(options(1), record -> {
                        String local = tenant.get();
                        return Mono.deferContextual(
                                context -> Mono.just(started.add(local + " " + context.get("tenant"))));
                    })
                    .contextWrite(Context.of("tenant", "north"))
                    .toFuture();
            consumer.own(0).join();
            consumer.send(0, 0, "a", "a");
            awaitCommit(0, 2);

            assertThat(started).containsExactly("north north", "north north");
        } finally {
            Hooks.disableAutomaticContextPropagation();
            ContextRegistry.getInstance().removeThreadLocalAccessor("tenant");
        }
    }
}
