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
 * One spell of owning a partition. If the partition comes back it gets another, so a late handler or commit of this one
 * changes nothing. All is the polling thread's, but for the fields that are atomic or volatile.
 *
 * <pre>
 * passed  &lt;=  admitted  &lt;=  fetched
 * </pre>
 *
 * <p>The tasks below {@code passed} are all finished, and the window starts there. Those below {@code admitted} were
 * given to the stage. The rest came with a poll that did not fit the window.
 */
final class PartitionState {
    final TopicPartition name;
    final ConsumerSession session;
    final StartGate startGate;
    final ConsumerMetrics metrics;

    /** When {@link DeletedTopicDetector} last checked it or heard of its commit, by {@link ConsumerSession#now}. */
    long checkedAt;

    /** Whether it is left out of commits, as its topic was not listed and {@link DeletedTopicDetector} has yet to learn why. */
    boolean unlisted;

    /** The tasks from the window's start on, after one or more that have passed. */
    private final List<RecordTask> tasks = new ArrayList<>();

    // Running totals of tasks.
    private long windowStart;
    private long admitted;

    /** What the group has, or {@code NO_OFFSET} if that is not certain. */
    private long committedOffset = RecordTask.NO_OFFSET;

    /** Whether the broker has shown a commit for the log that is being read. */
    boolean commitSeen;

    private boolean windingDown;

    /** Why the next record cannot be read. It ends the run in its turn. */
    @Nullable
    Throwable deserializationError;

    /** The task whose end rings the bell. */
    private volatile @Nullable RecordTask awaited;

    volatile boolean paused;

    // Running totals that monitors read.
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

    private int slotOf(long index) {
        return (int) (index - fetched) + tasks.size();
    }

    private RecordTask task(long index) {
        return tasks.get(slotOf(index));
    }

    /**
     * Notes the offset that is fetched next. Ahead of the last record, it follows a start, a gap or transactions' markers.
     * Behind it, it follows a truncation, a reset or a seek: the log may hold other records from there on, so no task
     * that is still held may commit beyond it. Their offsets thus never fall from one task to the next.
     */
    void setFetchPosition(long offset, Optional<Integer> leaderEpoch) {
        if (offset == nextOffset()) {
            return;
        }
        if (offset < nextOffset() && hasOffset()) {
            // If this is a new topic, the client has noticed by itself, and the old commit's going tells nothing more.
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

    /** For when the log has gone. The records that are held are still handled, but commit nothing. */
    void forgetOffsets() {
        tasks.forEach(task -> task.resumeAt(RecordTask.NO_OFFSET, Optional.empty()));
        commitSeen = false;
        unlisted = false;
        forgetCommittedOffset();
    }

    /** Moves the window on, and fills it. */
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
        // Only now and then, so that the cost of moving the rest is spread over as many that passed.
        int done = slotOf(windowStart - 1);
        if (done > tasks.size() / 2) {
            tasks.subList(0, done).clear();
        }
    }

    /** Applies the watermarks, and returns whether the partition must now be paused or resumed. */
    boolean updatePaused() {
        long held = fetched - windowStart;
        int low = deserializationError != null ? 0 : session.options.window() / 2;
        if (deserializationError != null && held == 0) {
            session.fail(deserializationError);
        }
        boolean high = paused ? held > low : held >= session.options.window();
        boolean wasPaused = paused;
        paused = high || windingDown || deserializationError != null;
        if (paused && !windingDown && admitted - low > windowStart && haveEnded(admitted - low)) {
            session.wakeup.signal();
        }
        if (high && !wasPaused) {
            metrics.count(Metric.PAUSES);
        }
        return paused != wasPaused;
    }

    /** Starts winding down, if it has not, and returns whether all that may still run has ended. */
    boolean windDown() {
        windingDown = true;
        return haveEnded(startGate.close());
    }

    /**
     * Returns whether the tasks below this index have ended. If not, the end of the last that has not rings the bell.
     */
    private boolean haveEnded(long end) {
        // The task ends and then reads the field; we set the field and then look at the task.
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

    /** For the thread that ended the task. */
    void onTaskEnded(RecordTask task, boolean isFinished) {
        if (isFinished && session.options.monitor != null) {
            finished.incrementAndGet();
            metrics.count(Metric.EMITTED);
        }
        if (task == awaited) {
            session.wakeup.signal();
        }
    }

    /** The run may still complete, so this is the only sign of the repeats to come. */
    void warnIfGraceExpired(Duration grace) {
        // First, or the last task might pass between the look and the warning.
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

    /** Ends every task. Starts stop first, or one could take an abandoned one's key. */
    void abandon(Executor cancels, Executor discards) {
        startGate.forbidFrom(0);
        tasks.forEach(task -> task.abandon(cancels, discards));
    }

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
        if (unlisted || last.nextOffset == RecordTask.NO_OFFSET || last.nextOffset == committedOffset) {
            committed = windowStart;
            return null;
        }
        return new CommitPoint(this, new OffsetAndMetadata(last.nextOffset, last.leaderEpoch, ""), windowStart);
    }

    /** For any thread. */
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
