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

/**
 * The partitions that a consumer owns, and how they come and go. Owned by the polling thread; monitors read the map.
 */
final class Assignment implements ConsumerRebalanceListener {
    private final Map<TopicPartition, Partition> owned = new ConcurrentHashMap<>();
    private final Run run;
    private final Consumer<?, ?> consumer;
    private final Commits commits;
    private final Figures figures;
    private final Handlers handlers;

    Assignment(Run run, Consumer<?, ?> consumer, Commits commits) {
        this.run = run;
        this.consumer = consumer;
        this.commits = commits;
        figures = new Figures(owned.values(), run.options.monitor);
        handlers = new Handlers(run, figures.stage);
    }

    /** Returns a live view. */
    Collection<Partition> all() {
        return owned.values();
    }

    Partition get(TopicPartition name) {
        return owned.computeIfAbsent(name, absent -> new Partition(name, run, figures));
    }

    void append(ConsumerRecords<?, ?> records) {
        records.partitions().forEach(name -> get(name).append(records.records(name)));
        records.nextOffsets().forEach((name, next) -> get(name).reached(next.offset(), next.leaderEpoch()));
    }

    /** Gives the stage what the windows have room for, and pauses and resumes by their watermarks. */
    void regulate() {
        List<TopicPartition> toPause = new ArrayList<>();
        List<TopicPartition> toResume = new ArrayList<>();
        for (Partition partition : all()) {
            partition.admit(handlers);
            if (partition.togglePause()) {
                (partition.isPaused() ? toPause : toResume).add(partition.name);
            }
        }
        if (!toPause.isEmpty()) {
            consumer.pause(toPause);
        }
        if (!toResume.isEmpty()) {
            consumer.resume(toResume);
        }
    }

    /** Has them all wind down, and returns whether their handlers have ended. */
    static boolean windDown(Collection<Partition> partitions) {
        boolean ended = true;
        for (Partition partition : partitions) {
            ended &= partition.windDown();
        }
        return ended;
    }

    /** Ends their tasks at once. The cancels and discards that follow are user code, so another thread runs them. */
    void abandon(Collection<Partition> partitions) {
        List<Runnable> cleanUps = new ArrayList<>();
        List<Runnable> discards = new ArrayList<>();
        partitions.forEach(partition -> partition.abandon(cleanUps::add, discards::add));
        // Last, or a slow hook would leave handlers running beside the next owner's.
        cleanUps.addAll(discards);
        try {
            run.threads.cleanUp(cleanUps);
        } catch (InterruptedException interrupt) {
            run.fail(interrupt);
        }
    }

    @Override
    public void onPartitionsAssigned(Collection<TopicPartition> names) {
        if (!names.isEmpty()) {
            commits.look(names.stream().collect(Collectors.toMap(Function.identity(), this::get)));
        }
    }

    /** The partitions move on when this returns, so it cannot poll while it waits. */
    @Override
    public void onPartitionsRevoked(Collection<TopicPartition> names) {
        List<Partition> revoked = find(names);
        long graceEnd = run.after(run.revocationGrace);
        for (run.bell.reset(); !windDown(revoked) && left(graceEnd) > 0; run.bell.reset()) {
            run.pause(left(graceEnd));
        }
        revoked.forEach(partition -> partition.warnIfRanOut(run.revocationGrace));
        abandon(revoked);
        try {
            commits.commitBy(run.after(Commits.PATIENCE), revoked);
        } catch (RuntimeException failure) {
            if (Commits.isPassing(failure) && !run.isStopping()) {
                Run.LOG.warn(
                        "The next owner of " + names + " may repeat records, as their last commit failed", failure);
            } else {
                run.failOrReport(failure);
            }
        }
        names.forEach(owned::remove);
    }

    private long left(long graceEnd) {
        return Math.min(graceEnd - run.now(), run.graceLeft());
    }

    /** Another consumer may have them already, so nothing is waited for, or committed. */
    @Override
    public void onPartitionsLost(Collection<TopicPartition> names) {
        List<Partition> lost = find(names);
        abandon(lost);
        if (run.isStopping() && lost.stream().anyMatch(Partition::hasUncommitted)) {
            run.failOrReport(new CommitFailedException("The consumer lost " + names + " before it could commit them"));
        }
        names.forEach(owned::remove);
    }

    private List<Partition> find(Collection<TopicPartition> names) {
        return names.stream().map(owned::get).filter(Objects::nonNull).toList();
    }

    void close() {
        abandon(all());
        owned.clear();
        handlers.close();
        figures.close();
    }
}
