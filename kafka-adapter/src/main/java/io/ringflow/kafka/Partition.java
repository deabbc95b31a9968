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
final class Partition {
    final TopicPartition name;
    final Run run;
    final Frontier frontier;

    /** When {@link Deletions} last checked it or heard of its commit, by {@link Run#now}. */
    long checkedAt;

    /** Whether it is left out of commits, as its topic was not listed and {@link Deletions} has yet to learn why. */
    boolean unlisted;

    private final Figures figures;
    /** The tasks from the window's start on, after one or more that have passed. */
    private final List<Task> tasks = new ArrayList<>();

    // Running totals of tasks.
    private long passed;
    private long admitted;

    /** What the group has, or {@code NO_OFFSET} if that is not certain. */
    private long committedOffset = Task.NO_OFFSET;

    /** Whether the broker has shown a commit for the log that is being read. */
    private boolean commitSeen;

    private boolean windingDown;

    /** Why the next record cannot be read. It ends the run in its turn. */
    private @Nullable Throwable unreadable;

    /** The task whose end rings the bell. */
    private volatile @Nullable Task awaited;

    private volatile boolean paused;

    // Running totals that monitors read.
    private volatile long fetched;
    private final AtomicLong finished = new AtomicLong();
    private volatile long committed;

    Partition(TopicPartition name, Run run, Figures figures) {
        this.name = name;
        this.run = run;
        this.figures = figures;
        frontier = new Frontier(run);
        tasks.add(new Task(this));
    }

    /** Notes the group's commit, so that it is not replaced by one of the same offset that lacks its leader epoch. */
    void startFrom(OffsetAndMetadata commit) {
        committedOffset = commit.offset();
        sawCommit();
    }

    void sawCommit() {
        commitSeen = true;
    }

    boolean wasCommitSeen() {
        return commitSeen;
    }

    /** Has the next commit include this partition, even at the offset that was last stored. */
    void doubtCommit() {
        committedOffset = Task.NO_OFFSET;
    }

    void append(List<? extends ConsumerRecord<?, ?>> records) {
        if (records.isEmpty()) {
            return;
        }
        reached(records.get(0).offset(), records.get(0).leaderEpoch());
        long index = fetched;
        for (ConsumerRecord<?, ?> record : records) {
            tasks.add(new Task(this, index++, record));
        }
        fetched = index;
    }

    private int slotOf(long index) {
        return (int) (index - fetched) + tasks.size();
    }

    private Task task(long index) {
        return tasks.get(slotOf(index));
    }

    /**
     * Notes the offset that is fetched next. Ahead of the last record, it follows a start, a gap or transactions' markers.
     * Behind it, it follows a truncation, a reset or a seek: the log may hold other records from there on, so no task
     * that is still held may commit beyond it. Their offsets thus never fall from one task to the next.
     */
    void reached(long offset, Optional<Integer> leaderEpoch) {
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
        } while (--index >= passed - 1 && task(index).nextOffset > offset);
    }

    private long nextOffset() {
        return task(fetched - 1).nextOffset;
    }

    boolean hasOffset() {
        return nextOffset() != Task.NO_OFFSET;
    }

    /** For when the log has gone. The records that are held are still handled, but commit nothing. */
    void forgetOffsets() {
        tasks.forEach(task -> task.resumeAt(Task.NO_OFFSET, Optional.empty()));
        commitSeen = false;
        unlisted = false;
        doubtCommit();
    }

    void endWith(Throwable error) {
        unreadable = error;
    }

    /** Moves the window on, and fills it. */
    void admit(Handlers handlers) {
        passFinished();
        long end = Math.min(fetched, passed + run.options.window());
        if (end > admitted
                && !windingDown
                && handlers.offer(new ArrayList<>(tasks.subList(slotOf(admitted), slotOf(end))))) {
            admitted = end;
        }
    }

    private void passFinished() {
        while (passed < admitted && task(passed).isFinished()) {
            passed++;
        }
        // Only now and then, so that the cost of moving the rest is spread over as many that passed.
        int done = slotOf(passed - 1);
        if (done > tasks.size() / 2) {
            tasks.subList(0, done).clear();
        }
    }

    /** Applies the watermarks, and returns whether the partition must now be paused or resumed. */
    boolean togglePause() {
        long held = fetched - passed;
        int low = unreadable != null ? 0 : run.options.window() / 2;
        if (unreadable != null && held == 0) {
            run.fail(unreadable);
        }
        boolean high = paused ? held > low : held >= run.options.window();
        boolean wasPaused = paused;
        paused = high || windingDown || unreadable != null;
        if (paused && !windingDown && admitted - low > passed && haveEnded(admitted - low)) {
            run.bell.ring();
        }
        if (high && !wasPaused) {
            figures.count(Metric.PAUSES);
        }
        return paused != wasPaused;
    }

    boolean isPaused() {
        return paused;
    }

    /** Starts winding down, if it has not, and returns whether all that may still run has ended. */
    boolean windDown() {
        windingDown = true;
        return haveEnded(frontier.close());
    }

    /**
     * Returns whether the tasks below this index have ended. If not, the end of the last that has not rings the bell.
     */
    private boolean haveEnded(long end) {
        // The task ends and then reads the field; we set the field and then look at the task.
        for (Task task = awaited; task == null || task.index >= end || task.hasEnded(); ) {
            task = lastUnended(end);
            awaited = task;
            if (task == null) {
                return true;
            }
        }
        return false;
    }

    private @Nullable Task lastUnended(long end) {
        for (long index = end - 1; index >= passed; index--) {
            if (!task(index).hasEnded()) {
                return task(index);
            }
        }
        return null;
    }

    /** For the thread that ended the task. */
    void ended(Task task, boolean isFinished) {
        if (isFinished && run.options.monitor != null) {
            finished.incrementAndGet();
            figures.count(Metric.EMITTED);
        }
        if (task == awaited) {
            run.bell.ring();
        }
    }

    /** The run may still complete, so this is the only sign of the repeats to come. */
    void warnIfRanOut(Duration grace) {
        // First, or the last task might pass between the look and the warning.
        passFinished();
        if (!windDown() && !run.wasStoppedAtOnce()) {
            Run.LOG.warn(
                    "The grace of {} ran out for {} at offset {}, so up to {} records will be handled again",
                    grace,
                    name,
                    task(passed).offset,
                    frontier.close() - passed);
        }
    }

    /** Ends every task. Starts stop first, or one could take an abandoned one's key. */
    void abandon(Executor cancels, Executor discards) {
        frontier.forbidFrom(0);
        tasks.forEach(task -> task.abandon(cancels, discards));
    }

    boolean hasUncommitted() {
        return hasProgress() && passed > committed;
    }

    boolean hasUnfinished() {
        passFinished();
        return passed < fetched;
    }

    boolean hasProgress() {
        return progress() != null;
    }

    /** For any thread. */
    void count(Metric counter) {
        figures.count(counter);
    }

    /** Returns what to commit, or null if there is nothing new or its topic is unlisted. */
    @Nullable
    Progress progress() {
        passFinished();
        Task last = task(passed - 1);
        if (unlisted || last.nextOffset == Task.NO_OFFSET || last.nextOffset == committedOffset) {
            committed = passed;
            return null;
        }
        return new Progress(this, new OffsetAndMetadata(last.nextOffset, last.leaderEpoch, ""), passed);
    }

    /** For any thread. */
    long read(Metric metric) {
        return switch (metric) {
            case CAPACITY -> run.options.window();
            case HELD -> Math.max(0, fetched - finished.get());
            case PAUSED_PARTITIONS -> paused ? 1 : 0;
            case UNCOMMITTED -> Math.max(0, finished.get() - committed);
            default -> 0;
        };
    }

    /** An offset that may be committed, and how many tasks that covers. */
    record Progress(Partition partition, OffsetAndMetadata offset, long tasks) {
        void committed() {
            partition.committedOffset = offset.offset();
            partition.committed = tasks;
        }
    }
}
