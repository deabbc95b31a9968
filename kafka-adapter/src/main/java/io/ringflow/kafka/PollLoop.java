package io.ringflow.kafka;

import java.util.List;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import org.apache.kafka.clients.consumer.CloseOptions;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.common.errors.RecordDeserializationException;
import org.apache.kafka.common.errors.TimeoutException;
import org.apache.kafka.common.errors.WakeupException;

/** The polling thread's loop. It pauses full partitions rather than block, so the consumer stays in its group. */
final class PollLoop implements AutoCloseable {
    private final ConsumerSession session;
    private final Consumer<?, ?> consumer;
    private final AutoCommit autoCommit;
    private final OffsetCommitter committer;
    private final Assignment assignment;

    PollLoop(ConsumerSession session, Consumer<?, ?> consumer) {
        this.session = session;
        this.consumer = consumer;
        autoCommit = AutoCommit.of(consumer);
        committer = new OffsetCommitter(session, consumer, autoCommit != AutoCommit.OFF);
        assignment = new Assignment(session, consumer, committer);
    }

    void consume(List<String> topics) {
        if (autoCommit == AutoCommit.ON) {
            throw new IllegalArgumentException(
                    "The supplied consumer must have enable.auto.commit=false, but it was true,"
                            + " which is Kafka's default: it would commit records that are not finished");
        }
        consumer.subscribe(topics, assignment);
        pollUntil(session::isStopping);
        // Polling goes on while the handlers finish, so that the consumer stays in its group and commits go out.
        pollUntil(() -> Assignment.windDown(assignment.all()) || session.graceLeft() <= 0);
        assignment.all().forEach(partition -> partition.warnIfGraceExpired(session.options.grace));
        assignment.abandon(assignment.all());
        commitLast();
    }

    private void pollUntil(BooleanSupplier done) {
        for (session.wakeup.reset(); !done.getAsBoolean(); session.wakeup.reset()) {
            poll(Math.max(0, Math.min(OffsetCommitter.INTERVAL_NANOS, session.graceLeft())));
        }
    }

    private void poll(long nanos) {
        if (session.consumerFailed) {
            session.park(nanos);
            return;
        }
        try {
            assignment.admitAndPause();
            committer.commitIfDue(assignment.all());
            assignment.append(session.wakeup.poll(consumer, nanos));
        } catch (WakeupException signalled) {
            // Another thread signalled session.wakeup. The caller checks its condition again.
        } catch (RecordDeserializationException unreadable) {
            PartitionState partition = assignment.get(unreadable.topicPartition());
            partition.setFetchPosition(unreadable.offset(), Optional.empty());
            partition.deserializationError = unreadable;
        } catch (Throwable thrown) {
            session.consumerFailed = true;
            // Kafka's InterruptException leaves the interrupt flag set, which would fail the last commit.
            SessionThreads.clearInterrupt();
            session.fail(thrown);
        }
    }

    /** Polls between attempts, as a commit that fails for a rebalance succeeds only once a poll has completed that. */
    private void commitLast() {
        long deadline = session.now() + Math.max(session.graceLeft(), OffsetCommitter.CALL_TIMEOUT.toNanos());
        while (true) {
            try {
                committer.commitFinal(deadline, assignment.all());
                return;
            } catch (RuntimeException failure) {
                if (session.consumerFailed || !OffsetCommitter.isTransient(failure) || session.now() >= deadline) {
                    throw failure instanceof TimeoutException
                            ? new TimeoutException(
                                    "The last commit got no answer, so finished records may be handled again", failure)
                            : failure;
                }
            }
            session.wakeup.reset();
            // The poll may assign partitions or return records. None may start, and all must end before the commit.
            Assignment.windDown(assignment.all());
            poll(OffsetCommitter.INTERVAL_NANOS);
            assignment.abandon(assignment.all());
        }
    }

    @Override
    public void close() {
        try {
            assignment.close();
        } finally {
            consumer.close(CloseOptions.timeout(OffsetCommitter.CALL_TIMEOUT));
        }
    }
}
