package io.ringflow.kafka;

import io.ringflow.kafka.PartitionState.CommitPoint;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import org.apache.kafka.clients.consumer.CommitFailedException;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.RebalanceInProgressException;
import org.apache.kafka.common.errors.RetriableException;
import org.apache.kafka.common.errors.StaleMemberEpochException;
import org.apache.kafka.common.errors.TimeoutException;
import org.apache.kafka.common.errors.WakeupException;
import org.jspecify.annotations.Nullable;

/** Commits each partition's finished prefix. Owned by the polling thread, where the commit callbacks run too. */
final class OffsetCommitter {
    static final long INTERVAL_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

    /** How long a blocking call may hold up the polling thread. */
    static final Duration CALL_TIMEOUT = Duration.ofSeconds(5);

    /** The timeout of a call that is optional, or that will be made again. */
    static final long SHORT_TIMEOUT_NANOS = TimeUnit.MILLISECONDS.toNanos(500);

    private final ConsumerSession session;
    private final Consumer<?, ?> consumer;
    private final DeletedTopicDetector deletedTopics;
    private final boolean mayAutoCommit;
    private long nextCommitAt;

    /** Only one asynchronous commit is sent at a time, so that none pile up while the broker is unreachable. */
    private boolean commitInFlight;

    OffsetCommitter(ConsumerSession session, Consumer<?, ?> consumer, boolean mayAutoCommit) {
        this.session = session;
        this.consumer = consumer;
        this.mayAutoCommit = mayAutoCommit;
        deletedTopics = new DeletedTopicDetector(session, consumer);
    }

    /** Returns whether a later commit may succeed where this one failed, or the partitions will have gone by then. */
    static boolean isTransient(Throwable failure) {
        return failure instanceof RetriableException
                || failure instanceof RebalanceInProgressException
                || failure instanceof StaleMemberEpochException
                || failure instanceof CommitFailedException
                || failure instanceof WakeupException;
    }

    /** Reads the group's committed offsets into newly assigned partitions, if the broker answers in time. */
    void loadCommitted(Map<TopicPartition, PartitionState> assigned) {
        try {
            session.callConsumer(session.after(CALL_TIMEOUT), limit -> consumer.committed(assigned.keySet(), limit))
                    .forEach((name, commit) -> {
                        if (commit != null) {
                            Objects.requireNonNull(assigned.get(name)).startFrom(commit);
                        }
                    });
        } catch (TimeoutException noAnswer) {
            // Their committed offsets stay unknown, which costs at most one redundant commit.
        }
    }

    /** Commits asynchronously. If that fails for a transient reason, the next commit covers the same records. */
    void commitIfDue(Collection<PartitionState> partitions) {
        if (commitInFlight || session.now() < nextCommitAt) {
            return;
        }
        nextCommitAt = session.now() + INTERVAL_NANOS;
        updatePositions(partitions, 0);
        deletedTopics.checkIfDue(partitions);
        List<CommitPoint> points = prepareCommit(partitions);
        if (!points.isEmpty()) {
            commitInFlight = true;
            try {
                consumer.commitAsync(offsetsOf(points), (offsets, failure) -> onCommitComplete(points, failure));
            } catch (RuntimeException failure) {
                onCommitComplete(points, failure);
            }
            deletedTopics.commitSent(points.stream().map(CommitPoint::partition).toList());
        }
    }

    private void onCommitComplete(List<CommitPoint> points, @Nullable Exception failure) {
        commitInFlight = false;
        if (failure == null) {
            for (CommitPoint each : points) {
                each.committed();
                each.partition().checkedAt = session.now();
            }
        } else if (isTransient(failure)) {
            deletedTopics.commitFailed(failure);
        } else {
            session.fail(failure);
        }
    }

    /**
     * Makes the last commit of partitions whose tasks have ended. It waits for the answer, and throws a failure. Kafka
     * orders it after a commit that is under way.
     */
    void commitFinal(long deadline, Collection<PartitionState> partitions) {
        updatePositions(partitions, session.now() + SHORT_TIMEOUT_NANOS);
        if (mayAutoCommit) {
            partitions.stream().filter(PartitionState::hasUnfinished).forEach(this::undoAutoCommit);
        }
        if (partitions.stream().noneMatch(partition -> partition.unlisted || partition.hasNewOffset())) {
            return;
        }
        deletedTopics.check(partitions);
        try {
            commitSync(Math.min(deadline, session.now() + SHORT_TIMEOUT_NANOS), partitions);
        } catch (TimeoutException slowOrRefused) {
            // A commit to a deleted topic also just times out. Leave out the unlisted topics, and try again.
            deletedTopics.checkListing(partitions);
            commitSync(deadline, partitions);
        }
    }

    private void commitSync(long deadline, Collection<PartitionState> partitions) {
        List<CommitPoint> points = prepareCommit(partitions);
        if (!points.isEmpty()) {
            session.callConsumer(deadline, limit -> {
                consumer.commitSync(offsetsOf(points), limit);
                return points;
            });
            points.forEach(CommitPoint::committed);
        }
    }

    /** Auto-commit stores the position, even past unfinished records. So commit anew, and seek back for the close. */
    private void undoAutoCommit(PartitionState partition) {
        partition.forgetCommittedOffset();
        CommitPoint point = partition.commitPoint();
        if (point != null) {
            consumer.seek(partition.name, point.offset());
        }
    }

    /** Returns what to commit, and marks those partitions' committed offsets unknown until the broker answers. */
    private static List<CommitPoint> prepareCommit(Collection<PartitionState> partitions) {
        List<CommitPoint> points = partitions.stream()
                .map(PartitionState::commitPoint)
                .filter(Objects::nonNull)
                .toList();
        points.forEach(each -> each.partition().forgetCommittedOffset());
        return points;
    }

    /**
     * Copies the consumer's positions to the partitions, since a position also moves without records, at the start and
     * at an offset reset. Unless that is committed, the next owner would reset anew or start too far on, and either can
     * skip records. For a partition that has an offset, this waits until the deadline for a reset in progress.
     */
    private void updatePositions(Collection<PartitionState> partitions, long deadline) {
        if (session.consumerFailed) {
            // A poll that fails may have moved a position past records that it did not return.
            return;
        }
        for (PartitionState partition : partitions) {
            try {
                long position = session.callConsumer(
                        partition.hasOffset() ? deadline : 0, limit -> consumer.position(partition.name, limit));
                partition.setFetchPosition(position, Optional.empty());
            } catch (RuntimeException notKnown) {
                // The position is not known yet. If the cause is permanent, the next poll throws it.
            }
        }
    }

    private static Map<TopicPartition, OffsetAndMetadata> offsetsOf(List<CommitPoint> points) {
        return points.stream().collect(Collectors.toMap(each -> each.partition().name, CommitPoint::offset));
    }
}
