package io.ringflow.kafka;

import static io.ringflow.kafka.ScriptedConsumer.names;
import static org.assertj.core.api.Assertions.assertThat;

import io.micrometer.context.ContextRegistry;
import io.ringflow.monitor.Metric;
import java.time.Duration;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import reactor.core.publisher.Hooks;
import reactor.core.publisher.Mono;
import reactor.util.context.Context;

/** Where user code runs, what it finds there, and what it can hold up. */
class ThreadsTest extends Fixture {
    private final Queue<Object> seen = new ConcurrentLinkedQueue<>();

    /** The second record waits for its key, or with no order for the one permit. */
    @ParameterizedTest
    @EnumSource
    void aHandlerStartsOnTheHandlersThreadAndNotOnTheOneThatEndedTheLast(RecordOrder order) {
        start(
                options(order == RecordOrder.NONE ? 1 : 8).withOrder(order),
                record -> {
                    seen.add(Thread.currentThread().getName());
                    return handleUntilTold(record);
                },
                0);
        consumer.send(0, 0, "a", "a");
        awaitStarted("0@0");
        awaitPolls();

        finish("0@0");

        awaitStarted("0@1");
        assertThat(seen).hasSize(2).allMatch(name -> name.toString().matches("ringflow-kafka-\\d+-handlers"));
    }

    @Test
    void aPartitionThatNeverRunsDryDoesNotKeepAnotherFromItsNextRecord() {
        start(
                options(8).withWindow(4),
                record -> {
                    if (record.partition() == 1) {
                        return handleUntilTold(record);
                    }
                    // More is always on offer by the time that this handler returns.
                    consumer.send(0, record.offset() + 2, "a");
                    awaitPolls();
                    return Mono.empty();
                },
                0,
                1);
        consumer.ticks = true;
        consumer.send(1, 0, "b", "b");
        consumer.send(0, 0, "a", "a");
        await("the busy partition to get going", () -> monitor.read(Metric.EMITTED) > 4);

        finish("1@0");

        awaitStarted("1@1");
        stop.tryEmitEmpty();
        finish("1@1");
        assertThat(awaitEnd()).isNull();
    }

    @Test
    void anInterruptFlagThatAHandlerLeavesSetReachesNoOther() {
        start(
                options(4),
                record -> Mono.fromRunnable(() -> {
                    seen.add(Thread.currentThread().isInterrupted());
                    Thread.currentThread().interrupt();
                }),
                0);

        consumer.send(0, 0, "a", "a", "b");

        awaitCommit(0, 3);
        assertThat(seen).containsExactly(false, false, false);
    }

    @Test
    void oneThatACancelOrADiscardLeavesSetReachesNeitherTheNextNorThePolling() {
        Runnable hook = () -> {
            seen.add(Thread.currentThread().isInterrupted());
            Thread.currentThread().interrupt();
        };
        startWithHooks(hook);

        consumer.own(1).join();
        consumer.send(1, 0, "c");
        finish("1@0");

        awaitCommit(1, 1);
        assertThat(running).isNotDone();
        assertThat(seen).containsExactly(false, false, false);
    }

    @Test
    void aCancelThatBlocksDoesNotStopThePollingAndTheRestFollowIt() {
        CompletableFuture<Void> release = new CompletableFuture<>();
        startWithHooks(() -> seen.add(release.thenApply(nothing -> "released").join()));
        try {
            var unused = consumer.inPoll(() -> consumer.losePartitions(names(0)));
            consumer.send(1, 0, "c");
            finish("1@0");

            awaitCommit(1, 1);
        } finally {
            release.complete(null);
        }
        await("both cancels and the discard", () -> seen.size() == 3);
    }

    @Test
    void aSlowDiscardHookLeavesNoHandlerRunningBesideTheNextOwner() {
        running = RingKafka.consume(() -> consumer, List.of(ScriptedConsumer.TOPIC), this::handleUntilTold, options(8))
                .doOnDiscard(ConsumerRecord.class, record -> seen.add(List.copyOf(cancelled)))
                .toFuture();
        consumer.own(0, 1).join();
        consumer.send(0, 0, "a", "a");
        consumer.send(1, 0, "a", "a");
        awaitStarted("0@0", "1@0");

        consumer.inPoll(() -> consumer.losePartitions(names(0, 1))).join();

        await("both discards", () -> seen.size() == 2);
        assertThat(seen).as("cancelled before each discard").containsOnly(List.of("0@0", "1@0"));
    }

    /** Leaves partition 0 with two handlers to cancel and a record to discard, each of which calls the hook. */
    private void startWithHooks(Runnable hook) {
        running = RingKafka.consume(
                        () -> consumer,
                        List.of(ScriptedConsumer.TOPIC),
                        record -> handleUntilTold(record).doOnCancel(hook),
                        options(8).withGrace(Duration.ZERO))
                .doOnDiscard(ConsumerRecord.class, record -> hook.run())
                .contextWrite(Context.of("tenant", "north"))
                .toFuture();
        consumer.own(0, 1).join();
        consumer.send(0, 0, "a", "a", "b");
        awaitStarted("0@0", "0@2");
    }

    @Test
    void deserializersCancelsAndDiscardsSeeTheSubscribersThreadLocals() {
        ThreadLocal<String> tenant = new ThreadLocal<>();
        ContextRegistry.getInstance().registerThreadLocalAccessor("tenant", tenant);
        Hooks.enableAutomaticContextPropagation();
        try {
            Runnable hook = () -> seen.add(String.valueOf(tenant.get()));
            startWithHooks(hook);

            consumer.inPoll(hook).join();
            stop.tryEmitEmpty();

            assertThat(awaitEnd()).isNull();
            assertThat(seen).hasSize(4).containsOnly("north");
        } finally {
            Hooks.disableAutomaticContextPropagation();
            ContextRegistry.getInstance().removeThreadLocalAccessor("tenant");
        }
    }
}
