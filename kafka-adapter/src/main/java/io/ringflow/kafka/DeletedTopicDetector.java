package io.ringflow.kafka;

import java.time.Duration;
import java.util.ArrayList;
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
import org.apache.kafka.common.errors.TimeoutException;
import org.apache.kafka.common.errors.UnknownTopicIdException;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.jspecify.annotations.Nullable;

/**
 * Finds the partitions whose topic was deleted. Their offsets must not be committed: while the topic is gone, that holds
 * up every other topic's commit, and once it is made again, it skips the new records. Owned by the polling thread.
 *
 * <p>A consumer shows no topic's id, so the sign is that the group's commit has gone, which the broker deletes with the
 * topic and otherwise keeps for as long as the group is subscribed. A topic that is not listed is only left out of
 * commits meanwhile, since a broker whose metadata is stale says the same, and a false alarm would repeat the whole log.
 */
final class DeletedTopicDetector {
    /** A partition that commits more often than this is not checked, as a deletion would have one of those refused. */
    private static final long CHECK_INTERVAL_NANOS = 3 * OffsetCommitter.INTERVAL_NANOS;

    private final ConsumerSession session;
    private final Consumer<?, ?> consumer;

    /** Whether a commit was refused for an unknown topic. The error does not say which. */
    private boolean unknownTopicError;

    /** Until then, by {@link ConsumerSession#now}, only a refusal or a last commit has the broker asked. */
    private long backoffUntil;

    private boolean lastReadFailed;

    DeletedTopicDetector(ConsumerSession session, Consumer<?, ?> consumer) {
        this.session = session;
        this.consumer = consumer;
    }

    /**
     * Reads back the partitions' first commits, which Kafka answers after storing them. One that was never seen cannot be
     * missed, as a wrapper may keep the offsets somewhere else.
     */
    void commitSent(Collection<PartitionState> partitions) {
        List<PartitionState> first =
                partitions.stream().filter(each -> !each.commitSeen).toList();
        if (!first.isEmpty() && !isBackingOff()) {
            checkCommits(first);
        }
    }

    void commitFailed(Throwable failure) {
        for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
            unknownTopicError |=
                    cause instanceof UnknownTopicOrPartitionException || cause instanceof UnknownTopicIdException;
        }
    }

    /** Comes before a commit, since that would put back the one whose absence is the sign. */
    void checkIfDue(Collection<PartitionState> partitions) {
        if (unknownTopicError || (!isBackingOff() && partitions.stream().anyMatch(this::isDue))) {
            check(partitions);
        }
    }

    private boolean isBackingOff() {
        return session.now() < backoffUntil;
    }

    private boolean isDue(PartitionState partition) {
        return session.now() - partition.checkedAt > CHECK_INTERVAL_NANOS
                && (partition.unlisted || (partition.commitSeen && partition.hasNewOffset()));
    }

    void check(Collection<PartitionState> partitions) {
        List<PartitionState> listed = unknownTopicError || partitions.stream().anyMatch(partition -> partition.unlisted)
                ? checkListing(partitions)
                : List.of();
        // In this order, a commit that still stands shows that the topic which was listed is the old one.
        if (checkCommits(partitions)) {
            listed.forEach(partition -> partition.unlisted = false);
        }
        long now = session.now();
        partitions.forEach(partition -> partition.checkedAt = now);
    }

    /** Returns those whose topic is listed. A listing can be large, so it is only for when a commit has failed. */
    List<PartitionState> checkListing(Collection<PartitionState> partitions) {
        Map<String, ?> topics = tryCall(consumer::listTopics);
        boolean hadError = unknownTopicError;
        unknownTopicError = false;
        // A mock lists nothing unless it is told to, so an empty list counts only beside a refusal.
        if (topics == null || (topics.isEmpty() && !hadError)) {
            return List.of();
        }
        Predicate<PartitionState> isListed = partition -> topics.containsKey(partition.name.topic());
        partitions.stream().filter(isListed.negate()).forEach(this::excludeFromCommits);
        return partitions.stream().filter(isListed).toList();
    }

    private void excludeFromCommits(PartitionState partition) {
        if (!partition.commitSeen && partition.hasOffset()) {
            // It has no commit whose going would tell, and to repeat records is better than to skip them.
            restartFromBeginning(List.of(partition));
        } else if (partition.commitSeen && !partition.unlisted) {
            ConsumerSession.LOG.warn(
                    "The broker does not list the topic of {}, so it is not committed for now", partition.name);
            partition.unlisted = true;
        }
    }

    /** Returns whether the broker answered. */
    private boolean checkCommits(Collection<PartitionState> partitions) {
        Map<TopicPartition, OffsetAndMetadata> commits = readCommits(namesOf(partitions));
        if (commits == null) {
            return false;
        }
        List<PartitionState> deleted = new ArrayList<>();
        for (PartitionState partition : partitions) {
            if (commits.get(partition.name) != null) {
                partition.commitSeen = true;
            } else if (partition.commitSeen) {
                deleted.add(partition);
            }
        }
        if (!deleted.isEmpty()) {
            restartFromBeginning(deleted);
        }
        return true;
    }

    private @Nullable Map<TopicPartition, OffsetAndMetadata> readCommits(Set<TopicPartition> names) {
        // The classic client keeps the answer to a read that timed out, however old, and gives it to the next.
        if (lastReadFailed && tryCall(limit -> consumer.committed(names, limit)) == null) {
            return null;
        }
        Map<TopicPartition, OffsetAndMetadata> commits = tryCall(limit -> consumer.committed(names, limit));
        lastReadFailed = commits == null;
        return commits;
    }

    /** Returns null for no answer. The commit that follows, or the next poll, reports a cause that lasts. */
    private <T> @Nullable T tryCall(Function<Duration, T> call) {
        try {
            return session.callConsumer(session.now() + OffsetCommitter.SHORT_TIMEOUT_NANOS, call);
        } catch (TimeoutException noAnswer) {
            // Records still flow while the coordinator is away, or holds our join in a cooperative rebalance.
            backoffUntil = session.after(OffsetCommitter.CALL_TIMEOUT);
            return null;
        } catch (KafkaException failure) {
            return null;
        }
    }

    /** All that a new topic of the name holds came after the group had subscribed, whatever its reset policy. */
    private void restartFromBeginning(List<PartitionState> deleted) {
        Set<TopicPartition> names = namesOf(deleted);
        ConsumerSession.LOG.warn(
                "The topic of {} was deleted, so a new one of that name is read from its beginning", names);
        deleted.forEach(PartitionState::forgetOffsets);
        consumer.seekToBeginning(names);
    }

    private static Set<TopicPartition> namesOf(Collection<PartitionState> partitions) {
        return partitions.stream().map(partition -> partition.name).collect(Collectors.toSet());
    }
}
