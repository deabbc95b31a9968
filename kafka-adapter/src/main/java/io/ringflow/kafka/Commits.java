package io.ringflow.kafka;

import io.ringflow.kafka.Partition.Progress;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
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

    private final Run run;
    private final Consumer<?, ?> consumer;
    private long dueAt;

    /** One at a time, so that none pile up while the broker is away. */
    private boolean underWay;

    /** A poll that fails may have moved a position past records that it did not return. */
    private boolean trustsPositions = true;

    Commits(Run run, Consumer<?, ?> consumer) {
        this.run = run;
        this.consumer = consumer;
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
            despiteWakeups(run.now() + PATIENCE.toNanos(), limit -> consumer.committed(assigned.keySet(), limit))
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
        List<Progress> progress = progressOf(partitions);
        if (!progress.isEmpty()) {
            underWay = true;
            try {
                consumer.commitAsync(offsetsOf(progress), (offsets, failure) -> answered(progress, failure));
            } catch (RuntimeException failure) {
                answered(progress, failure);
            }
        }
    }

    private void answered(List<Progress> progress, @Nullable Exception failure) {
        underWay = false;
        if (failure == null) {
            progress.forEach(Progress::committed);
        } else if (!isPassing(failure)) {
            run.fail(failure);
        }
    }

    /** Waits for the answer, and throws a failure. Kafka orders it after a commit that is under way. */
    void commitBy(long deadline, Collection<Partition> partitions) {
        List<Progress> progress = progressOf(partitions);
        if (!progress.isEmpty()) {
            despiteWakeups(deadline, limit -> {
                consumer.commitSync(offsetsOf(progress), limit);
                return progress;
            });
            progress.forEach(Progress::committed);
        }
    }

    private <T> T despiteWakeups(long deadline, Function<Duration, T> call) {
        while (true) {
            try {
                return call.apply(Duration.ofNanos(Math.max(0, deadline - run.now())));
            } catch (WakeupException meantForAPoll) {
                // Each is thrown once.
            }
        }
    }

    private List<Progress> progressOf(Collection<Partition> partitions) {
        if (trustsPositions) {
            partitions.forEach(this::followPosition);
        }
        return partitions.stream()
                .map(Partition::progress)
                .filter(Objects::nonNull)
                .toList();
    }

    /**
     * Until a partition's start is committed, its next owner would reset the offset anew, and {@code latest} would
     * lose.
     */
    private void followPosition(Partition partition) {
        try {
            long position = consumer.position(partition.name, Duration.ZERO);
            if (position > partition.nextOffset()) {
                partition.reached(position, Optional.empty());
            }
        } catch (RuntimeException notKnown) {
            // If that is for good, the next poll says why.
        }
    }

    private static Map<TopicPartition, OffsetAndMetadata> offsetsOf(List<Progress> progress) {
        return progress.stream().collect(Collectors.toMap(each -> each.partition().name, Progress::offset));
    }
}
