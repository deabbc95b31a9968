package io.ringflow.kafka;

import java.util.List;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import org.apache.kafka.clients.consumer.CloseOptions;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.common.errors.RecordDeserializationException;
import org.apache.kafka.common.errors.TimeoutException;
import org.apache.kafka.common.errors.WakeupException;

/** The poll loop. It never waits for room: it pauses partitions and polls on, and so keeps its place in the group. */
final class Poller implements AutoCloseable {
    private final Run run;
    private final Consumer<?, ?> consumer;
    private final AutoCommit autoCommit;
    private final Commits commits;
    private final Assignment assignment;

    /** Set once the consumer has thrown. It might go on throwing, so it is only asked for the last commit. */
    private boolean broken;

    Poller(Run run, Consumer<?, ?> consumer) {
        this.run = run;
        this.consumer = consumer;
        autoCommit = AutoCommit.of(consumer);
        commits = new Commits(run, consumer, autoCommit != AutoCommit.OFF);
        assignment = new Assignment(run, consumer, commits);
    }

    void consume(List<String> topics) {
        if (autoCommit == AutoCommit.ON) {
            throw new IllegalArgumentException(
                    "The supplied consumer must have enable.auto.commit=false, but it was true,"
                            + " which is Kafka's default: it would commit records that are not finished");
        }
        consumer.subscribe(topics, assignment);
        pollUntil(run::isStopping);
        pollUntil(() -> Assignment.windDown(assignment.all()) || run.graceLeft() <= 0);
        assignment.all().forEach(partition -> partition.warnIfRanOut(run.options.grace()));
        assignment.abandon(assignment.all());
        commitLast();
    }

    private void pollUntil(BooleanSupplier done) {
        for (run.bell.reset(); !done.getAsBoolean(); run.bell.reset()) {
            poll(Math.max(0, Math.min(Commits.INTERVAL_NANOS, run.graceLeft())));
        }
    }

    private void poll(long nanos) {
        if (broken) {
            run.pause(nanos);
            return;
        }
        try {
            assignment.regulate();
            commits.commitIfDue(assignment.all());
            assignment.append(run.bell.poll(consumer, nanos));
        } catch (WakeupException rung) {
            // The caller looks again.
        } catch (RecordDeserializationException unreadable) {
            Partition partition = assignment.get(unreadable.topicPartition());
            partition.reached(unreadable.offset(), Optional.empty());
            partition.endWith(unreadable);
        } catch (Throwable thrown) {
            broken = true;
            commits.distrustPositions();
            // Kafka keeps an interrupt set, which would fail the last commit.
            Threads.clearInterrupt();
            run.fail(thrown);
        }
    }

    /** A commit that meets a rebalance can succeed only after a poll has seen that through. */
    private void commitLast() {
        long deadline = run.now() + Math.max(run.graceLeft(), Commits.PATIENCE.toNanos());
        while (true) {
            try {
                commits.commitBy(deadline, assignment.all());
                return;
            } catch (RuntimeException failure) {
                if (broken || !Commits.isPassing(failure) || run.now() >= deadline) {
                    throw failure instanceof TimeoutException
                            ? new TimeoutException(
                                    "The last commit got no answer, so finished records may be handled again", failure)
                            : failure;
                }
            }
            run.bell.reset();
            Assignment.windDown(assignment.all());
            poll(Commits.INTERVAL_NANOS);
            assignment.abandon(assignment.all());
        }
    }

    @Override
    public void close() {
        try {
            assignment.close();
        } finally {
            consumer.close(CloseOptions.timeout(Commits.PATIENCE));
        }
    }
}
