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
 * Finds the partitions whose topic was deleted. Committing their offsets would hold up every other topic's commit while
 * the topic is gone, and skip the new records once it is recreated. Owned by the polling thread.
 *
 * <p>A consumer exposes no topic id, so the evidence is that the group's committed offset has disappeared. The broker
 * deletes it with the topic, and otherwise keeps it while the group is subscribed. A topic missing from a listing is
 * only left out of commits: stale metadata looks the same, and a wrong rewind would repeat the whole log.
 */
final class DeletedTopicDetector {
    /** A partition that committed this recently is not checked: had its topic gone, a commit would have failed. */
    private static final long CHECK_INTERVAL_NANOS = 3 * OffsetCommitter.INTERVAL_NANOS;

    private final ConsumerSession session;
    private final Consumer<?, ?> consumer;

    /** Whether a commit failed for an unknown topic since the last listing. The error does not name the topic. */
    private boolean unknownTopicError;

    /** Set after a timeout. Until then, only {@code unknownTopicError} or a final commit causes a check. */
    private long backoffUntil;

    private boolean lastReadFailed;

    DeletedTopicDetector(ConsumerSession session, Consumer<?, ?> consumer) {
        this.session = session;
        this.consumer = consumer;
    }

    /**
     * Reads back each partition's first commit, to set {@code commitSeen}. A commit that was never seen cannot be taken
     * for deleted, as a wrapper around the consumer may store its offsets elsewhere.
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

    /** Must precede each commit, which would store an offset again and so hide that the old one had disappeared. */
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
        // The listing came first. So if the commit still exists now, the listed topic was not a recreated one.
        if (checkCommits(partitions)) {
            listed.forEach(partition -> partition.unlisted = false);
        }
        long now = session.now();
        partitions.forEach(partition -> partition.checkedAt = now);
    }

    /** Returns the partitions whose topic is listed, and excludes the rest. Costly, so used only after a failure. */
    List<PartitionState> checkListing(Collection<PartitionState> partitions) {
        Map<String, ?> topics = tryCall(consumer::listTopics);
        boolean hadError = unknownTopicError;
        unknownTopicError = false;
        // MockConsumer lists no topics by default, so an empty listing counts only after an unknown-topic error.
        if (topics == null || (topics.isEmpty() && !hadError)) {
            return List.of();
        }
        Predicate<PartitionState> isListed = partition -> topics.containsKey(partition.name.topic());
        partitions.stream().filter(isListed.negate()).forEach(this::excludeFromCommits);
        return partitions.stream().filter(isListed).toList();
    }

    private void excludeFromCommits(PartitionState partition) {
        if (!partition.commitSeen && partition.hasOffset()) {
            // With no commit seen, a deletion can never be confirmed. Assume one: repeating records beats skipping
            // them.
            restartFromBeginning(List.of(partition));
        } else if (partition.commitSeen && !partition.unlisted) {
            ConsumerSession.LOG.warn(
                    "The broker does not list the topic of {}, so it is not committed for now", partition.name);
            partition.unlisted = true;
        }
    }

    /** Restarts the partitions whose committed offset has disappeared. Returns whether the broker answered. */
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
        // The classic consumer answers a read with the stale result of one that timed out, so drop one answer first.
        if (lastReadFailed && tryCall(limit -> consumer.committed(names, limit)) == null) {
            return null;
        }
        Map<TopicPartition, OffsetAndMetadata> commits = tryCall(limit -> consumer.committed(names, limit));
        lastReadFailed = commits == null;
        return commits;
    }

    /** Returns null if the call fails. If the cause is permanent, the next commit or poll reports it. */
    private <T> @Nullable T tryCall(Function<Duration, T> call) {
        try {
            return session.callConsumer(session.now() + OffsetCommitter.SHORT_TIMEOUT_NANOS, call);
        } catch (TimeoutException noAnswer) {
            // Fetching works while the coordinator is down or rebalancing, so do not stall it with more checks.
            backoffUntil = session.after(OffsetCommitter.CALL_TIMEOUT);
            return null;
        } catch (KafkaException failure) {
            return null;
        }
    }

    /** Ignores {@code auto.offset.reset}, as every record of a recreated topic came after the group subscribed. */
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
