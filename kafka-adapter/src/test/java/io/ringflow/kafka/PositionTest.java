package io.ringflow.kafka;

import static io.ringflow.kafka.ScriptedConsumer.name;
import static io.ringflow.kafka.ScriptedConsumer.names;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.monitor.Metric;
import java.time.Duration;
import org.apache.kafka.common.errors.RebalanceInProgressException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Mono;

/** Positions that go back, and logs that go away. */
class PositionTest extends Fixture {
    private static final int OTHER = ScriptedConsumer.OTHER_TOPICS_PARTITION;

    private void moveTo(long offset) {
        consumer.inPoll(() -> consumer.seek(name(0), offset)).join();
    }

    private void stopWithoutError() {
        stop.tryEmitEmpty();
        assertThat(awaitEnd()).isNull();
    }

    @Test
    void anIdlePartitionThatIsResetBelowItsCommitCommitsTheNewPosition() {
        start(options(4), 0);
        moveTo(1000);
        awaitCommit(0, 1000);

        moveTo(100);

        stopWithoutError();
        assertThat(consumer.committedOffset(0)).isEqualTo(100);
    }

    @Test
    void recordsFromBeforeATruncationCommitNothingBeyondIt() {
        start(options(8), 0);
        consumer.send(0, 10, "a", "b", "c", "d");
        awaitStarted("0@13");
        moveTo(5);
        consumer.send(0, 5, "e");
        awaitStarted("0@5");

        finish("0@10", "0@11");
        awaitMetric(Metric.EMITTED, 2);
        running.cancel(false);

        await("the close", consumer::closed);
        assertThat(consumer.committedOffset(0)).isEqualTo(5);
    }

    @Test
    void anUnansweredCommitIsTakenBackEvenToTheOffsetThatWasLastAnswered() {
        start(options(4), record -> Mono.empty(), 0);
        awaitCommit(0, 0);
        consumer.inPoll(() -> consumer.losesAnswers = true).join();
        consumer.send(0, 0, "a", "b");
        awaitCommit(0, 2);

        moveTo(0);

        stopWithoutError();
        assertThat(consumer.committedOffset(0)).isZero();
    }

    /** Leaves a record running in each of two topics, after one that is committed. */
    private void startOnTwoTopics() {
        start(options(4), 0, OTHER);
        consumer.send(0, 0, "a", "b");
        consumer.send(OTHER, 0, "a", "b");
        finish("0@0", OTHER + "@0");
        awaitCommit(0, 1);
        awaitCommit(OTHER, 1);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aDeletedTopicDoesNotHoldUpTheLastCommitOfAnother(boolean itsCommitLingers) {
        startOnTwoTopics();
        consumer.inPoll(() -> {
                    consumer.answersAsyncCommits = false;
                    consumer.deleteOtherTopic(itsCommitLingers);
                    finish("0@1", OTHER + "@1");
                    stop.tryEmitEmpty();
                })
                .join();

        assertThat(awaitEnd()).isNull();
        assertThat(consumer.committedOffset(0)).isEqualTo(2);
    }

    @Test
    void aDeletedTopicDoesNotHoldUpARebalance() {
        startOnTwoTopics();

        String log = logOf(() -> consumer.inPoll(() -> {
                    consumer.deleteOtherTopic(false);
                    finish("0@1", OTHER + "@1");
                    consumer.rebalance(names());
                })
                .join());

        assertThat(log).contains("[other-7] was deleted").doesNotContain("last commit failed");
        assertThat(consumer.lastSyncTimeout).isLessThan(Duration.ofSeconds(1));
        assertThat(consumer.committedOffset(0)).isEqualTo(2);
    }

    @Test
    void aCommitThatWasNeverToBeSeenIsNotTakenForADeletedOne() {
        consumer.showsCommits = false;
        startOnTwoTopics();

        finish("0@1", OTHER + "@1");

        stopWithoutError();
        assertThat(consumer.committedOffset(0)).isEqualTo(2);
    }

    @Test
    void aDeletedTopicDoesNotKeepTheRegularCommitsFromSucceeding() {
        startOnTwoTopics();
        consumer.inPoll(() -> consumer.deleteOtherTopic(true)).join();

        finish(OTHER + "@1", "0@1");

        awaitMetric(Metric.EMITTED, 4);
        awaitMetric(Metric.UNCOMMITTED, 1);
        assertThat(consumer.committedOffset(0)).isEqualTo(2);
    }

    /** Has the broker refuse the second topic and not list it, while the group's commit stands. */
    private void hideOtherTopic() {
        startOnTwoTopics();
        consumer.inPoll(() -> consumer.deleteOtherTopic(true)).join();
        finish(OTHER + "@1");
        awaitMetric(Metric.EMITTED, 3);
        await("a listing", () -> consumer.listings.get() > 0);
        awaitPolls();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void anUnlistedTopicsRecordsAreUncommittedUntilItIsListedOrKnownToBeDeleted(boolean deleted) {
        hideOtherTopic();
        assertThat(monitor.read(Metric.UNCOMMITTED)).isOne();

        consumer.inPoll(deleted ? () -> consumer.deleteOtherTopic(false) : consumer::createOtherTopic)
                .join();

        awaitMetric(Metric.UNCOMMITTED, 0);
        assertThat(consumer.committedOffset(OTHER)).isEqualTo(deleted ? -1 : 2);
    }

    /** The last commit would have left it out, so losing it changes nothing. */
    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void anUnlistedTopicDoesNotFailAStopEvenIfItIsLost(boolean lost) {
        hideOtherTopic();
        awaitStarted("0@1");
        stop.tryEmitEmpty();

        if (lost) {
            consumer.inPoll(() -> consumer.losePartitions(names(OTHER))).join();
        }
        finish("0@1");

        assertThat(awaitEnd()).isNull();
        assertThat(consumer.committedOffset(OTHER)).isOne();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aBrokerWithStaleMetadataRewindsNothing(boolean stopsAtOnce) {
        hideOtherTopic();

        consumer.inPoll(consumer::createOtherTopic).join();

        if (stopsAtOnce) {
            finish("0@1");
            stopWithoutError();
        }
        awaitCommit(OTHER, 2);
    }

    @Test
    void aTopicWhoseCommitGoesOnlyAfterItsListingIsStillReadFromItsBeginning() {
        hideOtherTopic();

        consumer.inPoll(() -> {
                    consumer.deleteOtherTopic(false);
                    consumer.createOtherTopic();
                })
                .join();

        awaitCommit(OTHER, 0);
    }

    @Test
    void aTopicThatIsListedAgainIsNotCommittedUntilItsCommitHasBeenRead() {
        hideOtherTopic();

        consumer.inPoll(() -> {
                    consumer.deleteOtherTopic(false);
                    consumer.createOtherTopic();
                    consumer.answersReads = false;
                })
                .join();

        finish("0@1");
        stopWithoutError();
        assertThat(consumer.commits).doesNotContainKey(OTHER);
    }

    /** In a cooperative rebalance records still flow, commits fail at once, and a read waits behind the join. */
    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void pollingDoesNotWaitAgainAndAgainForACoordinatorThatDoesNotAnswer(boolean hasCommitted) {
        consumer.showsCommits = hasCommitted;
        start(options(4), record -> Mono.empty(), 0);
        awaitCommit(0, 0);
        consumer.inPoll(() -> {
                    consumer.answersReads = false;
                    consumer.asyncFailure = new RebalanceInProgressException();
                })
                .join();
        consumer.send(0, 0, "a");
        await("a read", () -> consumer.unansweredReads.get() > 0);

        long commits = consumer.asyncCommits.get();
        await("another quiet spell", () -> consumer.asyncCommits.get() > commits + 4);

        assertThat(consumer.unansweredReads).hasValue(1);
    }

    @Test
    void aLateAnswerToAnEarlierReadDoesNotHideThatATopicWasMadeAgain() {
        startOnTwoTopics();
        consumer.inPoll(() -> {
                    consumer.answersReads = false;
                    consumer.asyncFailure = new RebalanceInProgressException();
                })
                .join();
        finish("0@1", OTHER + "@1");
        await("a read", () -> consumer.unansweredReads.get() > 0);

        consumer.inPoll(() -> {
                    consumer.deleteOtherTopic(false);
                    consumer.createOtherTopic();
                    consumer.answersReads = true;
                    consumer.rebalance(names());
                })
                .join();

        assertThat(consumer.commits).containsOnlyKeys(0);
    }

    @Test
    void anOldOffsetIsNotCommittedToATopicThatWasMadeAgainDuringTheRevocation() {
        startOnTwoTopics();

        consumer.inPoll(() -> {
                    consumer.deleteOtherTopic(false);
                    consumer.createOtherTopic();
                    finish(OTHER + "@1");
                    consumer.rebalance(names(0));
                })
                .join();

        assertThat(consumer.commits).doesNotContainKey(OTHER);
    }
}
