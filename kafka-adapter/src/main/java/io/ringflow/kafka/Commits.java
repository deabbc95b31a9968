package io.ringflow.kafka;

import io.ringflow.kafka.Partition.Progress;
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

/** A subscription's offsets in Kafka. Owned by the polling thread, which is also where the consumer calls back. */
final class Commits {
    static final long INTERVAL_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

    /** How long a call to the broker may take while the loop stands still. */
    static final Duration PATIENCE = Duration.ofSeconds(5);

    /** The same for a call that we can do without, or make again. */
    static final long BRIEF_NANOS = TimeUnit.MILLISECONDS.toNanos(500);

    private final Run run;
    private final Consumer<?, ?> consumer;
    private final Deletions deletions;
    private final boolean mayAutoCommit;
    private long dueAt;

    /** One at a time, so that none pile up while the broker is away. */
    private boolean underWay;

    /** A poll that fails may have moved a position past records that it did not return. */
    private boolean trustsPositions = true;

    Commits(Run run, Consumer<?, ?> consumer, boolean mayAutoCommit) {
        this.run = run;
        this.consumer = consumer;
        this.mayAutoCommit = mayAutoCommit;
        deletions = new Deletions(run, consumer);
    }

    /** Returns whether a later commit may succeed where this one failed, or the partitions will have gone by then. */
    static boolean isPassing(Throwable failure) {
        return failure instanceof RetriableException
                || failure instanceof RebalanceInProgressException
                || failure instanceof StaleMemberEpochException
                || failure instanceof CommitFailedException
                || failure instanceof WakeupException;
    }

    void distrustPositions() {
        trustsPositions = false;
    }

    /** Tells new partitions of the group's commits, if the broker answers in time. */
    void look(Map<TopicPartition, Partition> assigned) {
        try {
            run.callBy(run.after(PATIENCE), limit -> consumer.committed(assigned.keySet(), limit))
                    .forEach((name, commit) -> {
                        if (commit != null) {
                            Objects.requireNonNull(assigned.get(name)).startFrom(commit);
                        }
                    });
        } catch (TimeoutException noAnswer) {
            // That costs no more than one needless commit.
        }
    }

    /** Does not wait. What fails to be committed is still progress the next time. */
    void commitIfDue(Collection<Partition> partitions) {
        if (underWay || run.now() < dueAt) {
            return;
        }
        dueAt = run.now() + INTERVAL_NANOS;
        followPositions(partitions, 0);
        deletions.checkIfDue(partitions);
        List<Progress> progress = takeProgress(partitions);
        if (!progress.isEmpty()) {
            underWay = true;
            try {
                consumer.commitAsync(offsetsOf(progress), (offsets, failure) -> answered(progress, failure));
            } catch (RuntimeException failure) {
                answered(progress, failure);
            }
            deletions.commitSent(progress.stream().map(Progress::partition).toList());
        }
    }

    private void answered(List<Progress> progress, @Nullable Exception failure) {
        underWay = false;
        if (failure == null) {
            for (Progress each : progress) {
                each.committed();
                deletions.commitStored(each.partition());
            }
        } else if (isPassing(failure)) {
            deletions.commitFailed(failure);
        } else {
            run.fail(failure);
        }
    }

    /**
     * Makes the last commit of partitions whose tasks have ended. It waits for the answer, and throws a failure. Kafka
     * orders it after a commit that is under way.
     */
    void commitBy(long deadline, Collection<Partition> partitions) {
        followPositions(partitions, run.now() + BRIEF_NANOS);
        if (mayAutoCommit) {
            partitions.stream().filter(Partition::hasUnfinished).forEach(this::undoAutoCommit);
        }
        if (partitions.stream().noneMatch(partition -> partition.unlisted || partition.hasProgress())) {
            return;
        }
        deletions.check(partitions);
        try {
            commitSync(Math.min(deadline, run.now() + BRIEF_NANOS), partitions);
        } catch (TimeoutException slowOrRefused) {
            // Kafka retries a commit to a deleted topic until its time is up, and does not say so.
            deletions.checkListing(partitions);
            commitSync(deadline, partitions);
        }
    }

    private void commitSync(long deadline, Collection<Partition> partitions) {
        List<Progress> progress = takeProgress(partitions);
        if (!progress.isEmpty()) {
            run.callBy(deadline, limit -> {
                consumer.commitSync(offsetsOf(progress), limit);
                return progress;
            });
            progress.forEach(Progress::committed);
        }
    }

    /** Auto-commit may have stored the position, which is beyond the unfinished records, and would again at the close. */
    private void undoAutoCommit(Partition partition) {
        partition.doubtCommit();
        Progress progress = partition.progress();
        if (progress != null) {
            consumer.seek(partition.name, progress.offset());
        }
    }

    /** Returns what to send. Until that is answered, the group may have either it or the commit before. */
    private static List<Progress> takeProgress(Collection<Partition> partitions) {
        List<Progress> progress = partitions.stream()
                .map(Partition::progress)
                .filter(Objects::nonNull)
                .toList();
        progress.forEach(each -> each.partition().doubtCommit());
        return progress;
    }

    /**
     * A position moves with no record at a partition's start, and at a reset. Until that is committed, the next owner
     * would reset anew or start too far on, and either can skip records. So this waits, until the deadline, for the
     * outcome of a reset that is under way.
     */
    private void followPositions(Collection<Partition> partitions, long deadline) {
        if (!trustsPositions) {
            return;
        }
        for (Partition partition : partitions) {
            try {
                long position = run.callBy(
                        partition.hasOffset() ? deadline : 0, limit -> consumer.position(partition.name, limit));
                partition.reached(position, Optional.empty());
            } catch (RuntimeException notKnown) {
                // If that is for good, the next poll says why.
            }
        }
    }

    private static Map<TopicPartition, OffsetAndMetadata> offsetsOf(List<Progress> progress) {
        return progress.stream().collect(Collectors.toMap(each -> each.partition().name, Progress::offset));
    }
}
