package io.ringflow.kafka;

import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.UnknownTopicIdException;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.jspecify.annotations.Nullable;

/**
 * Finds the partitions whose topic was deleted. Their offsets must not be committed: while the topic is gone, that holds
 * up every other topic's commit, and once it is made again, it skips the new records. Owned by the polling thread.
 *
 * <p>A consumer shows no topic's id, so there are two signs. The broker does not list the topic; or the group's commit
 * has gone, which the broker deletes with the topic and otherwise keeps for as long as the group is subscribed.
 */
final class Deletions {
    /** A partition that commits more often than this is not checked, as a deletion would have one of those refused. */
    private static final long QUIET_NANOS = 3 * Commits.INTERVAL_NANOS;

    private final Run run;
    private final Consumer<?, ?> consumer;

    /** Whether a commit was refused for an unknown topic. The error does not say which. */
    private boolean refused;

    Deletions(Run run, Consumer<?, ?> consumer) {
        this.run = run;
        this.consumer = consumer;
    }

    /**
     * Reads back the partitions' first commits, which Kafka answers after storing them. One that was never seen cannot be
     * missed, as a wrapper may keep the offsets somewhere else.
     */
    void commitSent(Collection<Partition> partitions) {
        List<Partition> first =
                partitions.stream().filter(each -> !each.wasCommitSeen()).toList();
        if (!first.isEmpty()) {
            checkCommits(first);
        }
    }

    void commitStored(Partition partition) {
        partition.checkedAt = run.now();
    }

    void commitFailed(@Nullable Throwable failure) {
        for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
            refused |= cause instanceof UnknownTopicOrPartitionException || cause instanceof UnknownTopicIdException;
        }
    }

    /** Comes before a commit, since that would put back the one whose absence is the sign. */
    void checkIfDue(Collection<Partition> partitions) {
        if (refused || partitions.stream().anyMatch(this::endsAQuietSpell)) {
            check(partitions);
        }
    }

    private boolean endsAQuietSpell(Partition partition) {
        return partition.wasCommitSeen() && partition.hasProgress() && run.now() - partition.checkedAt > QUIET_NANOS;
    }

    void check(Collection<Partition> partitions) {
        if (refused) {
            checkListing(partitions);
        }
        checkCommits(partitions);
        long now = run.now();
        partitions.forEach(partition -> partition.checkedAt = now);
    }

    /** A listing can be large, so it is only for when a commit has failed. */
    void checkListing(Collection<Partition> partitions) {
        Map<String, ?> topics = ask(consumer::listTopics);
        // A mock lists nothing unless it is told to, so an empty list counts only beside a refusal.
        if (topics != null && (refused || !topics.isEmpty())) {
            startOver(partitions, partition -> !topics.containsKey(partition.name.topic()));
        }
        refused = false;
    }

    private void checkCommits(Collection<Partition> partitions) {
        Set<TopicPartition> names =
                partitions.stream().map(partition -> partition.name).collect(Collectors.toSet());
        Map<TopicPartition, OffsetAndMetadata> commits = ask(limit -> consumer.committed(names, limit));
        if (commits == null) {
            return;
        }
        startOver(partitions, partition -> partition.wasCommitSeen() && commits.get(partition.name) == null);
        partitions.stream()
                .filter(partition -> commits.get(partition.name) != null)
                .forEach(Partition::sawCommit);
    }

    /** Returns null for no answer. The commit that follows, or the next poll, reports a cause that lasts. */
    private <T> @Nullable T ask(Function<Duration, T> question) {
        try {
            return run.callBy(run.now() + Commits.BRIEF_NANOS, question);
        } catch (KafkaException noAnswer) {
            return null;
        }
    }

    /** All that a new topic of the name holds came after the group had subscribed, whatever its reset policy. */
    private void startOver(Collection<Partition> partitions, Predicate<Partition> isDeleted) {
        List<Partition> deleted = partitions.stream().filter(isDeleted).toList();
        if (deleted.isEmpty()) {
            return;
        }
        List<TopicPartition> names =
                deleted.stream().map(partition -> partition.name).toList();
        Run.LOG.warn("The topic of {} was deleted, so a new one of that name is read from its beginning", names);
        deleted.forEach(Partition::forgetOffsets);
        consumer.seekToBeginning(names);
    }
}
