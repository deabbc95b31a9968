package io.ringflow.kafka;

import static io.ringflow.kafka.ScriptedConsumer.name;
import static io.ringflow.kafka.ScriptedConsumer.names;
import static io.ringflow.kafka.ScriptedConsumer.record;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.monitor.Metric;
import java.time.Duration;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.CommitFailedException;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.errors.RecordDeserializationException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.util.retry.Retry;

class EndingTest extends Fixture {
    private final RuntimeException failure = new IllegalStateException("handler");

    /** Record 1 waits for its key below the running 2, while 3 and 4 wait above it. */
    private void startWithWorkUnderWay(KafkaOptions options) {
        start(options, 0, 1);
        consumer.send(0, 0, "a", "a", "b", "b", "a");
        consumer.send(1, 0, "c");
        awaitStarted("0@0", "0@2", "1@0");
    }

    @Test
    void aStopFinishesWhatRunsAndTheRecordsBelowItAndNoMore() {
        startWithWorkUnderWay(options(8));

        stop.tryEmitEmpty();
        finish("0@0", "0@2", "1@0");
        awaitStarted("0@1");
        awaitPolls();
        assertThat(running).isNotDone();
        assertThat(consumer.paused()).hasSize(2);
        finish("0@1");

        assertThat(awaitEnd()).isNull();
        assertThat(consumer.committedOffset(0)).isEqualTo(3);
        assertThat(consumer.committedOffset(1)).isOne();
        assertThat(discarded).containsExactlyInAnyOrder("0@3", "0@4");
        assertThat(monitor.read(Metric.DISCARDED)).isEqualTo(2);
        awaitMetric(Metric.EMITTED, 4);
        assertThat(monitor.read(Metric.FAILED)).isZero();
    }

    @Test
    void theMonitorCountsAFailedRecordApartFromThoseHandled() {
        start(options(1), record -> record.offset() == 2 ? Mono.error(new IllegalStateException()) : Mono.empty(), 0);
        consumer.send(0, 0, new Object[5]);

        assertThat(awaitEnd()).isInstanceOf(IllegalStateException.class);
        awaitMetric(Metric.EMITTED, 2);
        assertThat(monitor.read(Metric.FAILED)).isOne();
    }

    @Test
    void noRecordStartsAfterAHandlerHasSignalledTheStop() {
        start(options(1), record -> Mono.just(record.offset() == 30 ? stop.tryEmitEmpty() : ""), 0);

        consumer.send(0, 0, new Object[100]);

        assertThat(awaitEnd()).isNull();
        assertThat(consumer.committedOffset(0)).isEqualTo(31);
    }

    @Test
    void whatOutlastsTheGraceIsCancelledAndNotCommitted() {
        startWithWorkUnderWay(options(8).withGrace(Duration.ofMillis(20)));
        finish("0@0");
        awaitStarted("0@1");

        String log = logOf(() -> {
            stop.tryEmitEmpty();
            assertThat(awaitEnd()).isNull();
        });

        assertThat(log).contains("ran out for topic-0 at offset 1, so up to 2 records");
        assertThat(cancelled).containsExactlyInAnyOrder("0@1", "0@2", "1@0");
        assertThat(consumer.committedOffset(0)).isOne();
    }

    @Test
    void aGraceMayBeTooLongToCountInNanoseconds() {
        startWithWorkUnderWay(options(8).withGrace(Duration.ofSeconds(Long.MAX_VALUE)));

        stop.tryEmitEmpty();
        awaitPolls();
        finish("0@0", "0@1", "0@2", "1@0");

        assertThat(awaitEnd()).isNull();
        assertThat(consumer.committedOffset(0)).isEqualTo(3);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void cancelHasNoGraceButStillCommits(boolean duringAStop) {
        consumer.answersAsyncCommits = false;
        startWithWorkUnderWay(options(8));
        finish("1@0");
        awaitMetric(Metric.UNCOMMITTED, 1);
        if (duringAStop) {
            stop.tryEmitEmpty();
        }

        running.cancel(false);

        await("the close", consumer::closed);
        assertThat(cancelled).containsExactlyInAnyOrder("0@0", "0@2");
        assertThat(started).hasSize(3);
        assertThat(consumer.committedOffset(1)).isOne();
        assertThat(stop.currentSubscriberCount()).isZero();
    }

    @Test
    void aFailureStopsItsPartitionShortAndWindsDownTheRest() {
        startWithWorkUnderWay(options(8));

        assertThat(logOf(() -> endOf("0@2").tryEmitError(failure))).contains("topic-0 at offset 2 failed");
        finish("0@0", "0@1", "1@0");

        assertThat(awaitEnd()).isSameAs(failure);
        assertThat(started).containsExactlyInAnyOrder("0@0", "0@1", "0@2", "1@0");
        assertThat(consumer.committedOffset(0)).isEqualTo(2);
        assertThat(consumer.committedOffset(1)).isOne();
    }

    @Test
    void noRecordOfItsKeyFollowsAFailedOneEvenBelowARunningOne() {
        startWithWorkUnderWay(options(8));

        endOf("0@0").tryEmitError(failure);
        endOf("1@0").tryEmitError(new IllegalStateException("later"));
        finish("0@2");

        assertThat(awaitEnd()).isSameAs(failure);
        assertThat(discarded).contains("0@1");
        assertThat(consumer.committedOffset(0)).isZero();
    }

    static Stream<Function<ConsumerRecord<Object, String>, Mono<?>>> faultyHandlers() {
        return Stream.of(
                record -> {
                    throw new AssertionError("handler");
                },
                record -> {
                    throw new StackOverflowError("handler");
                },
                record -> Mono.fromRunnable(() -> {
                    throw new NoClassDefFoundError("handler");
                }),
                record -> Mono.error(new OutOfMemoryError("handler")),
                record -> null);
    }

    @ParameterizedTest
    @MethodSource("faultyHandlers")
    void anErrorOrANullFromTheHandlerEndsTheRun(Function<ConsumerRecord<Object, String>, Mono<?>> faulty) {
        start(options(4), record -> record.offset() == 1 ? faulty.apply(record) : Mono.empty(), 0);

        consumer.send(0, 0, "a", "b", "c");

        assertThat(awaitEnd()).hasMessageContaining("handler");
        assertThat(consumer.committedOffset(0)).isOne();
    }

    @Test
    void aKeyThatThrowsFailsItsRecordAndLeavesTheOthersTheirGrace() {
        Object key = new Object() {
            @Override
            public int hashCode() {
                throw failure;
            }

            @Override
            public boolean equals(Object other) {
                return this == other;
            }
        };
        start(options(4), 0);
        consumer.send(0, 0, "a");
        awaitStarted("0@0");

        consumer.send(0, 1, key, "c");
        awaitMetric(Metric.PAUSED_PARTITIONS, 1);
        finish("0@0");

        assertThat(awaitEnd()).isSameAs(failure);
        assertThat(consumer.committedOffset(0)).isOne();
        assertThat(monitor.read(Metric.FAILED)).isOne();
    }

    @Test
    void anUnreadableRecordEndsTheRunOnlyOnceAllBeforeItIsCommitted() {
        RuntimeException unreadable =
                new RecordDeserializationException(null, name(0), 6, 0, null, null, null, null, "bad", null);
        start(options(8).withWindow(2), 0);
        consumer.send(0, 0, "a", "a", "a", "a", "a", "a");
        var unused = consumer.inPoll(() -> {
            throw unreadable;
        });
        awaitStarted("0@0");
        awaitPolls();

        IntStream.range(0, 6).forEach(offset -> finish("0@" + offset));

        assertThat(awaitEnd()).isSameAs(unreadable);
        assertThat(consumer.committedOffset(0)).isEqualTo(6);
    }

    @Test
    void aPollThatFailsWindsDownWithoutPollingAgain() {
        KafkaException broken = new KafkaException("broken");
        startWithWorkUnderWay(options(8));
        CompletableFuture<Long> pollsAtFailure = new CompletableFuture<>();

        var unused = consumer.inPoll(() -> {
            pollsAtFailure.complete(consumer.polls.get());
            throw broken;
        });
        pollsAtFailure.join();
        finish("0@0", "0@1", "0@2", "0@3", "0@4", "1@0");

        assertThat(awaitEnd()).isSameAs(broken);
        assertThat(consumer.polls).hasValue(pollsAtFailure.join());
        assertThat(consumer.committedOffset(0)).isEqualTo(started.size() - 1);
    }

    @Test
    void anItemStopsItTooAndTheStopIsThenCancelled() {
        Sinks.Many<String> signals = Sinks.many().multicast().directBestEffort();
        start(options(1).withStop(signals.asFlux()), 0);

        signals.tryEmitNext("now");

        assertThat(awaitEnd()).isNull();
        assertThat(signals.currentSubscriberCount()).isZero();
    }

    /** The recipe in docs/kafka.md. */
    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aRestartThatHeedsTheStopNeitherOutwaitsItNorHidesAnError(boolean failsDuringTheStop) {
        Retry restart = Retry.from(failures -> failures.map(Retry.RetrySignal::failure)
                .concatMap(
                        error -> Mono.firstWithSignal(stop.asMono().then(Mono.error(error)), Mono.delay(LONG_GRACE))));
        running = consume(options(1), this::handleUntilTold).retryWhen(restart).toFuture();
        consumer.own(0).join();
        consumer.send(0, 0, "a");
        awaitStarted("0@0");

        if (failsDuringTheStop) {
            stop.tryEmitEmpty();
        }
        endOf("0@0").tryEmitError(failure);
        await("the close", consumer::closed);
        stop.tryEmitEmpty();

        assertThat(awaitEnd()).isSameAs(failure);
    }

    @Test
    void aStopThatHasFailedAlreadyIsTheRunsError() {
        running = consume(options(1).withStop(Mono.error(failure)), this::handleUntilTold)
                .toFuture();

        assertThat(awaitEnd()).isSameAs(failure);
    }

    @Test
    void aRevokedPartitionWindsDownBeforeItMovesOnAndTheOthersGoOn() {
        consumer.answersAsyncCommits = false;
        startWithWorkUnderWay(options(8));

        CompletableFuture<Void> rebalance = revokeTheFirst();
        finish("0@0", "0@2");
        awaitStarted("0@1");
        assertThat(rebalance).isNotDone();
        consumer.wakeup();
        finish("0@1");
        rebalance.join();

        assertThat(consumer.committedOffset(0)).isEqualTo(3);
        assertThat(discarded).containsExactlyInAnyOrder("0@3", "0@4");
        consumer.send(1, 1, "d");
        awaitStarted("1@1");
        assertThat(cancelled).isEmpty();
    }

    /** Returns once the polling thread waits for that partition's handlers. */
    private CompletableFuture<Void> revokeTheFirst() {
        CompletableFuture<Thread> poller = new CompletableFuture<>();
        CompletableFuture<Void> rebalance = consumer.inPoll(() -> {
            poller.complete(Thread.currentThread());
            consumer.rebalance(names(1));
        });
        await("the rebalance to wait", () -> poller.join().getState() == Thread.State.TIMED_WAITING);
        return rebalance;
    }

    @Test
    void aCancelCutsARevocationShort() {
        startWithWorkUnderWay(options(8));
        CompletableFuture<Void> rebalance = revokeTheFirst();

        running.cancel(false);

        await("the rebalance", rebalance::isDone);
        assertThat(cancelled).contains("0@0", "0@2");
    }

    @Test
    void aRevocationsCommitThatFailsOnlyMeansRepeats() {
        consumer.answersAsyncCommits = false;
        consumer.syncFailures.add(new CommitFailedException());
        start(options(8), 0, 1);

        consumer.own(1).join();
        consumer.send(1, 0, "a");

        awaitStarted("1@0");
        assertThat(consumer.syncFailures).isEmpty();
    }

    @Test
    void placesThatARevocationFreesAreNotFilledOnThePollingThread() {
        Queue<String> threads = new ConcurrentLinkedQueue<>();
        start(
                options(1).withGrace(Duration.ZERO),
                record -> {
                    threads.add(Thread.currentThread().getName());
                    return handleUntilTold(record);
                },
                0,
                1);
        consumer.send(0, 0, "a");
        consumer.send(1, 0, "b");
        awaitMetric(Metric.HELD, 2);
        awaitPolls();

        consumer.own(1).join();

        awaitStarted("1@0");
        assertThat(cancelled).containsExactly("0@0");
        assertThat(threads).noneMatch(name -> name.matches("ringflow-kafka-\\d+"));
    }

    @Test
    void norAreThoseThatItsCancelFreesInAnotherPartition() {
        Queue<String> threads = new ConcurrentLinkedQueue<>();
        start(
                options(8).withGrace(Duration.ZERO),
                record -> {
                    threads.add(Thread.currentThread().getName());
                    return handleUntilTold(record).doOnCancel(() -> finish("1@0"));
                },
                0,
                1);
        consumer.send(0, 0, "a");
        consumer.send(1, 0, "b", "b");
        awaitMetric(Metric.WAITING_FOR_KEY, 1);

        consumer.own(1).join();

        awaitStarted("1@1");
        assertThat(threads).noneMatch(name -> name.matches("ringflow-kafka-\\d+"));
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aStopDoesNotSucceedIfFinishedRecordsLeaveUncommitted(boolean lost) {
        consumer.answersAsyncCommits = false;
        consumer.syncFailures.add(new CommitFailedException());
        startWithWorkUnderWay(options(8));
        stop.tryEmitEmpty();
        finish("1@0");

        consumer.inPoll(lost ? () -> consumer.losePartitions(names(1)) : () -> consumer.rebalance(names(0)))
                .join();
        finish("0@0", "0@1", "0@2");

        assertThat(awaitEnd()).isInstanceOf(CommitFailedException.class);
    }

    @Test
    void aRevocationsCommitIsNotGivenTheGraceSinceACancelWouldWaitForIt() {
        consumer.answersAsyncCommits = false;
        start(options(8), 0, 1);

        consumer.own(1).join();

        assertThat(consumer.lastSyncTimeout).isLessThanOrEqualTo(OffsetCommitter.CALL_TIMEOUT);
    }

    @Test
    void aLostPartitionIsCancelledAtOnceAndNotCommittedAndMayComeBack() {
        consumer.answersAsyncCommits = false;
        startWithWorkUnderWay(options(8));
        finish("0@0");
        awaitStarted("0@1");

        consumer.inPoll(() -> consumer.losePartitions(names(0))).join();

        assertThat(cancelled).containsExactlyInAnyOrder("0@1", "0@2");
        assertThat(consumer.commits).isEmpty();
        started.clear();
        consumer.own(0, 1).join();
        consumer.send(0, 0, "a", "a");
        awaitStarted("0@0", "0@1");
    }
}
