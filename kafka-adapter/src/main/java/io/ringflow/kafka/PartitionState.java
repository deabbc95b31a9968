package io.ringflow.kafka;

import io.ringflow.monitor.Metric;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/**
 * A partition from its assignment until it is revoked or lost. If it is assigned again it gets a new instance, so a
 * late handler or commit of the old one changes nothing. Only the polling thread writes the fields, except {@code
 * finished}; other threads read only those that are final or volatile.
 *
 * <p>{@code windowStart <= admitted <= fetched} are task indices. The tasks below {@code windowStart} are all finished,
 * and those below {@code admitted} were given to the stage. The rest were polled but do not fit the window yet.
 */
final class PartitionState {
    final TopicPartition name;
    final ConsumerSession session;
    final StartGate startGate;
    final ConsumerMetrics metrics;

    /** When {@link DeletedTopicDetector} last checked it or a commit succeeded, by {@link ConsumerSession#now}. */
    long checkedAt;

    /** Whether it is left out of commits, as {@code listTopics} lacked its topic, which may have been deleted. */
    boolean unlisted;

    /** The tasks up to {@code fetched}. It keeps the one before {@code windowStart}, which has the offset to commit. */
    private final List<RecordTask> tasks = new ArrayList<>();

    private long windowStart;
    private long admitted;

    /** The group's committed offset, or {@code NO_OFFSET} if unknown. Any other offset is worth committing. */
    private long committedOffset = RecordTask.NO_OFFSET;

    /** Whether the broker has returned a commit for this log. If so, a missing commit means a deleted topic. */
    boolean commitSeen;

    private boolean windingDown;

    /** Why the next record cannot be read. It fails the session once all the records before it are finished. */
    @Nullable
    Throwable deserializationError;

    /** The task whose end must wake the polling thread. See {@link #haveEnded} and {@link #onTaskEnded}. */
    private volatile @Nullable RecordTask awaited;

    volatile boolean paused;

    // Counts of tasks, which monitors read. Whichever thread finishes a task adds to finished, if there is a monitor.
    private volatile long fetched;
    private final AtomicLong finished = new AtomicLong();
    private volatile long committed;

    PartitionState(TopicPartition name, ConsumerSession session, ConsumerMetrics metrics) {
        this.name = name;
        this.session = session;
        this.metrics = metrics;
        startGate = new StartGate(session);
        tasks.add(new RecordTask(this));
    }

    /** Notes the group's commit, so that it is not replaced by one of the same offset that lacks its leader epoch. */
    void startFrom(OffsetAndMetadata commit) {
        committedOffset = commit.offset();
        commitSeen = true;
    }

    /** Has the next commit include this partition, even at the offset that was last stored. */
    void forgetCommittedOffset() {
        committedOffset = RecordTask.NO_OFFSET;
    }

    void append(List<? extends ConsumerRecord<?, ?>> records) {
        if (records.isEmpty()) {
            return;
        }
        setFetchPosition(records.get(0).offset(), records.get(0).leaderEpoch());
        long index = fetched;
        for (ConsumerRecord<?, ?> record : records) {
            tasks.add(new RecordTask(this, index++, record));
        }
        fetched = index;
    }

    /** Converts a task's index to its position in {@code tasks}, whose last element has index {@code fetched - 1}. */
    private int slotOf(long index) {
        return (int) (index - fetched) + tasks.size();
    }

    private RecordTask task(long index) {
        return tasks.get(slotOf(index));
    }

    /**
     * Notes the offset that the consumer fetches next, as the one to commit after the last task. It moves ahead without
     * records at the start, and over gaps and transaction markers. It moves back after a truncation, a reset or a seek.
     * The log may then hold other records from there on, so every task's {@code nextOffset} is lowered to at most it.
     */
    void setFetchPosition(long offset, Optional<Integer> leaderEpoch) {
        if (offset == nextOffset()) {
            return;
        }
        if (offset < nextOffset() && hasOffset()) {
            // If the topic was recreated, the client has reset by itself. A missing commit must not rewind it again.
            commitSeen = false;
        }
        long index = fetched - 1;
        do {
            task(index).resumeAt(offset, leaderEpoch);
        } while (--index >= windowStart - 1 && task(index).nextOffset > offset);
    }

    private long nextOffset() {
        return task(fetched - 1).nextOffset;
    }

    boolean hasOffset() {
        return nextOffset() != RecordTask.NO_OFFSET;
    }

    /** Called when the topic was deleted. The tasks already fetched still run, but their offsets are not committed. */
    void forgetOffsets() {
        tasks.forEach(task -> task.resumeAt(RecordTask.NO_OFFSET, Optional.empty()));
        commitSeen = false;
        unlisted = false;
        forgetCommittedOffset();
    }

    /** Advances the window, and offers the stage the tasks that now fit. If it refuses, the next call tries again. */
    void admit(HandlerStage stage) {
        advanceWindow();
        long end = Math.min(fetched, windowStart + session.options.window());
        if (end > admitted
                && !windingDown
                && stage.offer(new ArrayList<>(tasks.subList(slotOf(admitted), slotOf(end))))) {
            admitted = end;
        }
    }

    private void advanceWindow() {
        while (windowStart < admitted && task(windowStart).isFinished()) {
            windowStart++;
        }
        // Removing from the front shifts the rest of the list, so wait until over half of it can go.
        int done = slotOf(windowStart - 1);
        if (done > tasks.size() / 2) {
            tasks.subList(0, done).clear();
        }
    }

    /**
     * Updates {@code paused}, and returns whether it changed. A partition is paused from when its window is full until
     * half of it is free. It is paused for good once it winds down, or has a record that cannot be deserialized.
     */
    boolean updatePaused() {
        long held = fetched - windowStart;
        int low = deserializationError != null ? 0 : session.options.window() / 2;
        if (deserializationError != null && held == 0) {
            session.fail(deserializationError);
        }
        boolean high = paused ? held > low : held >= session.options.window();
        boolean wasPaused = paused;
        paused = high || windingDown || deserializationError != null;
        // Finished tasks do not wake the poll by themselves. So await those that must end before the partition can
        // resume. If they have ended since advanceWindow(), no signal will come from them, so give it here.
        if (paused && !windingDown && admitted - low > windowStart && haveEnded(admitted - low)) {
            session.wakeup.signal();
        }
        if (high && !wasPaused) {
            metrics.count(Metric.PAUSES);
        }
        return paused != wasPaused;
    }

    /** Stops admitting tasks and closes {@code startGate}. Returns whether all tasks that may run have ended. */
    boolean windDown() {
        windingDown = true;
        return haveEnded(startGate.close());
    }

    /** Returns whether the tasks below this index have ended. If not, the last unended one becomes {@code awaited}. */
    private boolean haveEnded(long end) {
        // This thread writes awaited and then reads the task's state. The thread that ends the task writes its state
        // and then reads awaited, in onTaskEnded. Both are volatile, so either we see the end or it signals wakeup.
        for (RecordTask task = awaited; task == null || task.index >= end || task.hasEnded(); ) {
            task = lastUnended(end);
            awaited = task;
            if (task == null) {
                return true;
            }
        }
        return false;
    }

    private @Nullable RecordTask lastUnended(long end) {
        for (long index = end - 1; index >= windowStart; index--) {
            if (!task(index).hasEnded()) {
                return task(index);
            }
        }
        return null;
    }

    /** Reads {@code awaited} on the thread that has just ended the task by a CAS. Pairs with {@link #haveEnded}. */
    void onTaskEnded(RecordTask task, boolean isFinished) {
        if (isFinished && session.options.monitor != null) {
            finished.incrementAndGet();
            metrics.count(Metric.EMITTED);
        }
        if (task == awaited) {
            session.wakeup.signal();
        }
    }

    /** Running out of grace is not an error, so this warning is the only sign that records will be redelivered. */
    void warnIfGraceExpired(Duration grace) {
        // Advance first. After windDown() the last task might finish, and leave no task at windowStart to report.
        advanceWindow();
        if (!windDown() && !session.wasStoppedAtOnce()) {
            ConsumerSession.LOG.warn(
                    "The grace of {} ran out for {} at offset {}, so up to {} records will be handled again",
                    grace,
                    name,
                    task(windowStart).offset,
                    startGate.close() - windowStart);
        }
    }

    /** Ends every task. Starts are forbidden first, or abandoning a task would let the next of its key start. */
    void abandon(Executor cancels, Executor discards) {
        startGate.forbidFrom(0);
        tasks.forEach(task -> task.abandon(cancels, discards));
    }

    /** Returns whether finished records await a commit, as opposed to a position that moved without records. */
    boolean hasUncommitted() {
        return hasNewOffset() && windowStart > committed;
    }

    boolean hasUnfinished() {
        advanceWindow();
        return windowStart < fetched;
    }

    boolean hasNewOffset() {
        return commitPoint() != null;
    }

    /** Returns what to commit, or null if there is nothing new or its topic is unlisted. */
    @Nullable
    CommitPoint commitPoint() {
        advanceWindow();
        RecordTask last = task(windowStart - 1);
        if (last.nextOffset == RecordTask.NO_OFFSET || last.nextOffset == committedOffset) {
            committed = windowStart;
            return null;
        }
        if (unlisted) {
            // The listing may be stale, so these records count as uncommitted until the deletion is confirmed.
            return null;
        }
        return new CommitPoint(this, new OffsetAndMetadata(last.nextOffset, last.leaderEpoch, ""), windowStart);
    }

    /** Returns this partition's share of the metric. Any thread may call it. */
    long read(Metric metric) {
        return switch (metric) {
            case CAPACITY -> session.options.window();
            case HELD -> Math.max(0, fetched - finished.get());
            case PAUSED_PARTITIONS -> paused ? 1 : 0;
            case UNCOMMITTED -> Math.max(0, finished.get() - committed);
            default -> 0;
        };
    }

    /** An offset that may be committed, and how many tasks that covers. */
    record CommitPoint(PartitionState partition, OffsetAndMetadata offset, long tasks) {
        void committed() {
            partition.committedOffset = offset.offset();
            partition.committed = tasks;
        }
    }
}
