package io.ringflow.kafka;

import static io.ringflow.kafka.ScriptedConsumer.EPOCH;
import static io.ringflow.kafka.ScriptedConsumer.name;
import static io.ringflow.kafka.ScriptedConsumer.names;
import static io.ringflow.kafka.ScriptedConsumer.record;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.monitor.Metric;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.CommitFailedException;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.consumer.RetriableCommitFailedException;
import org.apache.kafka.common.errors.GroupAuthorizationException;
import org.apache.kafka.common.errors.RebalanceInProgressException;
import org.apache.kafka.common.errors.TimeoutException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import reactor.core.publisher.Hooks;
import reactor.core.publisher.Mono;

class CommitTest extends Fixture {
    @Test
    void noCommitPassesAnUnfinishedRecordAndEachHasItsLeaderEpoch() {
        start(options(8), 0);
        consumer.send(0, 0, "a", "b", "c", "d");
        finish("0@0", "0@2", "0@3");
        awaitCommit(0, 1);
        awaitMetric(Metric.UNCOMMITTED, 2);

        finish("0@1");

        awaitCommit(0, 4);
        assertThat(consumer.commits.get(0).leaderEpoch()).contains(EPOCH);
    }

    @Test
    void gapsInTheOffsetsAndAtTheirEndAreCommittedAndNeverTakenBack() {
        start(options(8), 0);
        consumer.send(0, 10, "a");
        consumer.send(0, 5_000_000_000L, "b");
        finish("0@10");
        awaitCommit(0, 5_000_000_000L);

        consumer.inPoll(() -> consumer.seek(name(0), 5_000_000_009L)).join();
        finish("0@5000000000");
        awaitCommit(0, 5_000_000_009L);
        consumer.send(0, 5_000_000_009L, "c");
        awaitStarted("0@5000000009");
        awaitPolls();

        assertThat(consumer.committedOffset(0)).isEqualTo(5_000_000_009L);
    }

    @Test
    void offsetsThatGoBackAfterATruncationAreFollowed() {
        start(options(8), record -> Mono.empty(), 0);
        consumer.send(0, 0, "a", "b", "c");
        awaitCommit(0, 3);

        consumer.inPoll(() -> consumer.seek(name(0), 1)).join();
        consumer.send(0, 1, "d");

        awaitCommit(0, 2);
    }

    @Test
    void theStartOfAnIdlePartitionIsCommittedUnlessTheGroupHasIt() {
        OffsetAndMetadata earlier = new OffsetAndMetadata(9, Optional.of(EPOCH), "");
        consumer.updateBeginningOffsets(Map.of(name(0), 42L));
        start(options(1));

        consumer.inPoll(() -> {
                    consumer.commitSync(Map.of(name(1), earlier), Duration.ZERO);
                    consumer.rebalance(names(0, 1));
                })
                .join();

        awaitCommit(0, 42);
        assertThat(consumer.commits.get(1)).isSameAs(earlier);
    }

    @Test
    void aCommitThatIsNeverAnsweredStallsNoHandlerAndNonePileUp() {
        consumer.answersAsyncCommits = false;
        start(options(4).withWindow(4), record -> Mono.just(started.add(record.value())), 0);
        await("the first commit", () -> consumer.asyncCommits.get() == 1);

        consumer.send(0, 0, new Object[100]);
        await("every record", () -> started.size() == 100);
        awaitPolls();
        stop.tryEmitEmpty();

        assertThat(awaitEnd()).isNull();
        assertThat(consumer.asyncCommits).hasValue(1);
        assertThat(consumer.committedOffset(0)).isEqualTo(100);
    }

    static Stream<RuntimeException> passingFailures() {
        return Stream.of(
                new RetriableCommitFailedException("away"),
                new TimeoutException("slow"),
                new RebalanceInProgressException("busy"),
                new CommitFailedException());
    }

    @ParameterizedTest
    @MethodSource("passingFailures")
    void aCommitThatFailsIsTriedAgain(RuntimeException failure) {
        consumer.asyncFailure = failure;
        start(options(4), record -> Mono.empty(), 0);
        consumer.send(0, 0, "a");
        await("two commits", () -> consumer.asyncCommits.get() >= 2);

        consumer.asyncFailure = null;

        awaitCommit(0, 1);
        assertThat(running).isNotDone();
    }

    @ParameterizedTest
    @MethodSource("passingFailures")
    void soIsTheLastAfterAPollAndDespiteAWakeUp(RuntimeException failure) {
        consumer.answersAsyncCommits = false;
        consumer.syncFailures.add(failure);
        start(options(4), 0);
        consumer.send(0, 0, "a");
        awaitStarted("0@0");

        stop.tryEmitEmpty();
        consumer.wakeup();
        finish("0@0");

        assertThat(awaitEnd()).isNull();
        assertThat(consumer.committedOffset(0)).isOne();
    }

    @Test
    void aCommitThatCanNeverSucceedEndsTheRun() {
        RuntimeException refusal = new GroupAuthorizationException("not yours");
        consumer.asyncFailure = refusal;
        consumer.syncFailures.add(new GroupAuthorizationException("nor now"));

        start(options(4), 0);

        assertThat(awaitEnd()).isSameAs(refusal);
    }

    @Test
    void aLastCommitThatFailsBesideAHandlersErrorIsReportedToo() {
        RuntimeException refusal = new GroupAuthorizationException("not yours");
        Queue<Throwable> dropped = new ConcurrentLinkedQueue<>();
        consumer.answersAsyncCommits = false;
        consumer.syncFailures.add(refusal);
        Hooks.onErrorDropped(dropped::add);
        try {
            start(options(4), record -> Mono.error(new IllegalStateException("handler")), 0);

            consumer.send(0, 0, "a");

            assertThat(awaitEnd()).hasMessage("handler");
            assertThat(dropped).containsExactly(refusal);
        } finally {
            Hooks.resetOnErrorDropped();
        }
    }

    @Test
    void aLastCommitThatFailsIsTheRunsError() {
        RuntimeException refusal = new GroupAuthorizationException("not yours");
        consumer.answersAsyncCommits = false;
        consumer.syncFailures.add(refusal);
        start(options(4), 0);

        stop.tryEmitEmpty();

        assertThat(awaitEnd()).isSameAs(refusal);
    }

    @Test
    void aPositionThatAFailedPollMovedIsNotCommitted() {
        Error failure = new NoClassDefFoundError("in a deserializer");
        start(options(4), record -> Mono.empty(), 0);
        consumer.send(0, 0, "a");
        awaitCommit(0, 1);

        var unused = consumer.inPoll(() -> {
            consumer.seek(name(0), 50);
            throw failure;
        });

        assertThat(awaitEnd()).isSameAs(failure);
        assertThat(consumer.committedOffset(0)).isOne();
    }
}
