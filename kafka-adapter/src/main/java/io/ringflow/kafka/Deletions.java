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
final class Deletions {
    /** A partition that commits more often than this is not checked, as a deletion would have one of those refused. */
    private static final long QUIET_NANOS = 3 * Commits.INTERVAL_NANOS;

    private final Run run;
    private final Consumer<?, ?> consumer;

    /** Whether a commit was refused for an unknown topic. The error does not say which. */
    private boolean refused;

    /** Until then, by {@link Run#now}, only a refusal or a last commit has the broker asked. */
    private long restsUntil;

    private boolean lastReadFailed;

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
        if (!first.isEmpty() && !isResting()) {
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
        if (refused || (!isResting() && partitions.stream().anyMatch(this::isDue))) {
            check(partitions);
        }
    }

    private boolean isResting() {
        return run.now() < restsUntil;
    }

    private boolean isDue(Partition partition) {
        return run.now() - partition.checkedAt > QUIET_NANOS
                && (partition.unlisted || (partition.wasCommitSeen() && partition.hasProgress()));
    }

    void check(Collection<Partition> partitions) {
        List<Partition> listed = refused || partitions.stream().anyMatch(partition -> partition.unlisted)
                ? checkListing(partitions)
                : List.of();
        // In this order, a commit that still stands shows that the topic which was listed is the old one.
        if (checkCommits(partitions)) {
            listed.forEach(partition -> partition.unlisted = false);
        }
        long now = run.now();
        partitions.forEach(partition -> partition.checkedAt = now);
    }

    /** Returns those whose topic is listed. A listing can be large, so it is only for when a commit has failed. */
    List<Partition> checkListing(Collection<Partition> partitions) {
        Map<String, ?> topics = ask(consumer::listTopics);
        boolean wasRefused = refused;
        refused = false;
        // A mock lists nothing unless it is told to, so an empty list counts only beside a refusal.
        if (topics == null || (topics.isEmpty() && !wasRefused)) {
            return List.of();
        }
        Predicate<Partition> isListed = partition -> topics.containsKey(partition.name.topic());
        partitions.stream().filter(isListed.negate()).forEach(this::leaveOut);
        return partitions.stream().filter(isListed).toList();
    }

    private void leaveOut(Partition partition) {
        if (!partition.wasCommitSeen() && partition.hasOffset()) {
            // It has no commit whose going would tell, and to repeat records is better than to skip them.
            startOver(List.of(partition));
        } else if (partition.wasCommitSeen() && !partition.unlisted) {
            Run.LOG.warn("The broker does not list the topic of {}, so it is not committed for now", partition.name);
            partition.unlisted = true;
        }
    }

    /** Returns whether the broker answered. */
    private boolean checkCommits(Collection<Partition> partitions) {
        Map<TopicPartition, OffsetAndMetadata> commits = readCommits(namesOf(partitions));
        if (commits == null) {
            return false;
        }
        List<Partition> deleted = new ArrayList<>();
        for (Partition partition : partitions) {
            if (commits.get(partition.name) != null) {
                partition.sawCommit();
            } else if (partition.wasCommitSeen()) {
                deleted.add(partition);
            }
        }
        if (!deleted.isEmpty()) {
            startOver(deleted);
        }
        return true;
    }

    private @Nullable Map<TopicPartition, OffsetAndMetadata> readCommits(Set<TopicPartition> names) {
        // The classic client keeps the answer to a read that timed out, however old, and gives it to the next.
        if (lastReadFailed && ask(limit -> consumer.committed(names, limit)) == null) {
            return null;
        }
        Map<TopicPartition, OffsetAndMetadata> commits = ask(limit -> consumer.committed(names, limit));
        lastReadFailed = commits == null;
        return commits;
    }

    /** Returns null for no answer. The commit that follows, or the next poll, reports a cause that lasts. */
    private <T> @Nullable T ask(Function<Duration, T> question) {
        try {
            return run.callBy(run.now() + Commits.BRIEF_NANOS, question);
        } catch (TimeoutException silence) {
            // Records still flow while the coordinator is away, or holds our join in a cooperative rebalance.
            restsUntil = run.after(Commits.PATIENCE);
            return null;
        } catch (KafkaException failure) {
            return null;
        }
    }

    /** All that a new topic of the name holds came after the group had subscribed, whatever its reset policy. */
    private void startOver(List<Partition> deleted) {
        Set<TopicPartition> names = namesOf(deleted);
        Run.LOG.warn("The topic of {} was deleted, so a new one of that name is read from its beginning", names);
        deleted.forEach(Partition::forgetOffsets);
        consumer.seekToBeginning(names);
    }

    private static Set<TopicPartition> namesOf(Collection<Partition> partitions) {
        return partitions.stream().map(partition -> partition.name).collect(Collectors.toSet());
    }
}
