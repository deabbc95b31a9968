package io.ringflow.kafka;

import io.ringflow.monitor.Metric;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Operators;

/**
 * One spell of owning a partition. If the partition comes back it gets another, so a late handler or commit of this one
 * changes nothing. All is the polling thread's, but for the fields that are atomic or volatile.
 *
 * <pre>
 * passed | window: given to the stage, and headed by an unfinished task | backlog: the rest of the last poll
 * </pre>
 */
final class Partition {
    final TopicPartition name;
    final Run run;
    final Frontier frontier;

    private final Figures figures;
    private final Deque<Task> window = new ArrayDeque<>();
    private final Deque<Task> backlog = new ArrayDeque<>();

    /** The last of the tasks that are finished with none unfinished before them. */
    private Task passed = new Task(this);

    private Task last = passed;
    private long committedOffset = -1;
    private boolean windingDown;

    /** Why the next record cannot be read. It ends the run in its turn. */
    private @Nullable Throwable unreadable;

    /** The task whose end rings the bell. */
    private volatile @Nullable Task awaited;

    private volatile boolean paused;

    // Running totals of tasks, for monitors.
    private volatile long fetched;
    private final AtomicLong finished = new AtomicLong();
    private volatile long committed;

    Partition(TopicPartition name, Run run, Figures figures) {
        this.name = name;
        this.run = run;
        this.figures = figures;
        frontier = new Frontier(run);
    }

    /** Notes the group's commit, so that it is not replaced by one of the same offset that lacks its leader epoch. */
    void startFrom(OffsetAndMetadata commit) {
        committedOffset = commit.offset();
    }

    void append(List<? extends ConsumerRecord<?, ?>> records) {
        if (records.isEmpty()) {
            return;
        }
        reached(records.get(0).offset(), records.get(0).leaderEpoch());
        for (ConsumerRecord<?, ?> record : records) {
            last = new Task(this, last.index + 1, record);
            backlog.add(last);
        }
        fetched = last.index + 1;
    }

    /** Notes that no record lies between the last one fetched and this offset: a start, a gap, or transactions' markers. */
    void reached(long offset, Optional<Integer> leaderEpoch) {
        if (offset != last.nextOffset) {
            last.nextOffset = offset;
            last.leaderEpoch = leaderEpoch;
        }
    }

    long nextOffset() {
        return last.nextOffset;
    }

    void endWith(Throwable error) {
        unreadable = error;
    }

    /** Moves the window on, and fills it from the backlog. */
    void admit(Handlers handlers) {
        passFinished();
        int count = windingDown ? 0 : Math.min(backlog.size(), run.options.window() - window.size());
        if (count > 0) {
            List<Task> tasks = backlog.stream().limit(count).toList();
            if (handlers.offer(tasks)) {
                tasks.forEach(task -> window.add(backlog.remove()));
            }
        }
    }

    private void passFinished() {
        while (!window.isEmpty() && window.element().isFinished()) {
            passed = window.remove();
        }
    }

    /** Applies the watermarks, and returns whether the partition must now be paused or resumed. */
    boolean togglePause() {
        int held = window.size() + backlog.size();
        int low = unreadable != null ? 0 : run.options.window() / 2;
        if (unreadable != null && held == 0) {
            run.fail(unreadable);
        }
        boolean high = paused ? held > low : held >= run.options.window();
        boolean wasPaused = paused;
        paused = high || windingDown || unreadable != null;
        if (paused && !windingDown && window.size() > low && haveEnded(passed.index + 1 + window.size() - low)) {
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

    /** Returns whether the tasks below this index have ended. If not, the end of the last that has not rings the bell. */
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
        Task found = null;
        for (Task task : window) {
            if (task.index >= end) {
                break;
            } else if (!task.hasEnded()) {
                found = task;
            }
        }
        return found;
    }

    /** For the thread that ended the task. */
    void ended(Task task, boolean isFinished) {
        if (isFinished) {
            finished.incrementAndGet();
        }
        if (task == awaited) {
            run.bell.ring();
        }
    }

    /** Ends every task, and returns those that were running. Starts stop first, or one could take an abandoned one's key. */
    List<Task> abandon() {
        frontier.forbidFrom(0);
        List<Task> running = new ArrayList<>();
        Stream.concat(window.stream(), backlog.stream()).forEach(task -> {
            if (task.abandon()) {
                running.add(task);
            }
        });
        return running;
    }

    /** For any thread. */
    void discard(ConsumerRecord<?, ?> record) {
        figures.count(Metric.DISCARDED);
        try {
            Operators.onDiscard(record, run.context);
        } catch (Throwable thrown) {
            run.fail(thrown);
        }
    }

    /** Returns what to commit, or null if there is nothing new. */
    @Nullable
    Progress progress() {
        passFinished();
        return passed.nextOffset < 0 || passed.nextOffset == committedOffset
                ? null
                : new Progress(
                        this, new OffsetAndMetadata(passed.nextOffset, passed.leaderEpoch, ""), passed.index + 1);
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
