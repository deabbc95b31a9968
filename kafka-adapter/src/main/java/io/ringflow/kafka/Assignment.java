package io.ringflow.kafka;

import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.apache.kafka.clients.consumer.CommitFailedException;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRebalanceListener;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.common.TopicPartition;

/** The consumer's partitions, and its rebalance listener. Owned by the polling thread, but monitors read the map. */
final class Assignment implements ConsumerRebalanceListener {
    private final Map<TopicPartition, PartitionState> owned = new ConcurrentHashMap<>();
    private final ConsumerSession session;
    private final Consumer<?, ?> consumer;
    private final OffsetCommitter committer;
    private final ConsumerMetrics metrics;
    private final HandlerStage stage;

    Assignment(ConsumerSession session, Consumer<?, ?> consumer, OffsetCommitter committer) {
        this.session = session;
        this.consumer = consumer;
        this.committer = committer;
        metrics = new ConsumerMetrics(owned.values(), session.options.monitor);
        stage = new HandlerStage(session, metrics.stage);
    }

    /** Returns a live view. */
    Collection<PartitionState> all() {
        return owned.values();
    }

    PartitionState get(TopicPartition name) {
        return owned.computeIfAbsent(name, absent -> new PartitionState(name, session, metrics));
    }

    void append(ConsumerRecords<?, ?> records) {
        records.partitions().forEach(name -> get(name).append(records.records(name)));
        records.nextOffsets().forEach((name, next) -> get(name).setFetchPosition(next.offset(), next.leaderEpoch()));
    }

    /** Offers the stage the tasks that fit each window, then pauses full partitions and resumes drained ones. */
    void admitAndPause() {
        List<TopicPartition> toPause = new ArrayList<>();
        List<TopicPartition> toResume = new ArrayList<>();
        for (PartitionState partition : all()) {
            partition.admit(stage);
            if (partition.updatePaused()) {
                (partition.paused ? toPause : toResume).add(partition.name);
            }
        }
        if (!toPause.isEmpty()) {
            consumer.pause(toPause);
        }
        if (!toResume.isEmpty()) {
            consumer.resume(toResume);
        }
    }

    /** Starts winding each partition down, and returns whether all their tasks that may run have ended. */
    static boolean windDown(Collection<PartitionState> partitions) {
        boolean ended = true;
        for (PartitionState partition : partitions) {
            ended &= partition.windDown();
        }
        return ended;
    }

    /** Ends their tasks at once. The cancels and discards that follow are user code, so another thread runs them. */
    void abandon(Collection<PartitionState> partitions) {
        List<Runnable> cleanUps = new ArrayList<>();
        List<Runnable> discards = new ArrayList<>();
        partitions.forEach(partition -> partition.abandon(cleanUps::add, discards::add));
        // Cancels go first, or a slow discard hook would leave our handlers running beside the next owner's.
        cleanUps.addAll(discards);
        try {
            session.threads.cleanUp(cleanUps);
        } catch (InterruptedException interrupt) {
            session.fail(interrupt);
        }
    }

    @Override
    public void onPartitionsAssigned(Collection<TopicPartition> names) {
        if (!names.isEmpty()) {
            committer.loadCommitted(names.stream().collect(Collectors.toMap(Function.identity(), this::get)));
        }
    }

    /** The group reassigns the partitions when this returns, so it waits here for their handlers, and commits. */
    @Override
    public void onPartitionsRevoked(Collection<TopicPartition> names) {
        List<PartitionState> revoked = find(names);
        long graceEnd = session.after(session.revocationGrace);
        for (session.wakeup.reset(); !windDown(revoked) && graceLeft(graceEnd) > 0; session.wakeup.reset()) {
            session.park(graceLeft(graceEnd));
        }
        revoked.forEach(partition -> partition.warnIfGraceExpired(session.revocationGrace));
        abandon(revoked);
        try {
            committer.commitFinal(session.after(OffsetCommitter.CALL_TIMEOUT), revoked);
        } catch (RuntimeException failure) {
            if (OffsetCommitter.isTransient(failure) && !session.isStopping()) {
                ConsumerSession.LOG.warn(
                        "The next owner of " + names + " may repeat records, as their last commit failed", failure);
            } else {
                session.failOrReport(failure);
            }
        }
        names.forEach(owned::remove);
    }

    private long graceLeft(long graceEnd) {
        return Math.min(graceEnd - session.now(), session.graceLeft());
    }

    /** Another consumer may have them already, so nothing is waited for, or committed. */
    @Override
    public void onPartitionsLost(Collection<TopicPartition> names) {
        List<PartitionState> lost = find(names);
        abandon(lost);
        if (session.isStopping() && lost.stream().anyMatch(PartitionState::hasUncommitted)) {
            session.failOrReport(
                    new CommitFailedException("The consumer lost " + names + " before it could commit them"));
        }
        names.forEach(owned::remove);
    }

    private List<PartitionState> find(Collection<TopicPartition> names) {
        return names.stream().map(owned::get).filter(Objects::nonNull).toList();
    }

    void close() {
        abandon(all());
        owned.clear();
        stage.close();
        metrics.close();
    }
}
