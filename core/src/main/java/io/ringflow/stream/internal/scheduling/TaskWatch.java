package io.ringflow.stream.internal.scheduling;

import io.ringflow.internal.Handles;
import io.ringflow.internal.spi.TaskScheduler;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Counts the tasks that one owner has waiting in a scheduler, and tells it if they are dropped or long in starting.
 *
 * <p>It is on the {@link Watchdog}'s list while a task waits: a submitter counts its task and then looks at
 * {@code listed}, and the watchdog clears that and then looks at the counts.
 */
final class TaskWatch {
    private static final long NEVER = -1;
    private static final VarHandle SUBMITTED = Handles.field(MethodHandles.lookup(), "submitted", long.class);
    private static final VarHandle STARTED = Handles.field(MethodHandles.lookup(), "started", long.class);

    /** Null once closed, like the owner: it may keep much alive, the subscriber's Context included. */
    private volatile @Nullable TaskScheduler scheduler;

    /** Null once closed, so that the watchdog's list keeps no ended stream alive. */
    private volatile @Nullable TaskOwner owner;

    private volatile long submitted;
    private volatile long started;
    private volatile boolean listed;

    /** What {@code started} was at the last round, if a task was waiting then. Owned by the watchdog. */
    private long startedAtLastRound = NEVER;

    /** The number, from 1, of the last task that waited a whole round to start. Written by the watchdog. */
    private volatile long overdueTask;

    TaskWatch(TaskScheduler scheduler, TaskOwner owner) {
        this.scheduler = scheduler;
        this.owner = owner;
    }

    /** Counts a task, ahead of its submission. */
    void submitted() {
        long unused = (long) SUBMITTED.getAndAdd(this, 1L);
        if (!listed && schedulerPasses(TaskScheduler::canTerminate)) {
            listed = true;
            Watchdog.add(this);
        }
    }

    /** Counts a task that has begun to run, or was refused. */
    void started() {
        long unused = (long) STARTED.getAndAdd(this, 1L);
    }

    /** Returns whether a task has been waiting for a round or more, and none has started since. */
    boolean isOverdue() {
        return overdueTask > started;
    }

    /** For a caller who brings more work: a scheduler that is shut down would refuse it, so it need not wait to hear. */
    void checkScheduler() {
        if (isWaiting() && schedulerPasses(TaskScheduler::isShutDown)) {
            reportDrop();
        }
    }

    void close() {
        owner = null;
        scheduler = null;
    }

    private boolean schedulerPasses(Predicate<TaskScheduler> test) {
        TaskScheduler open = scheduler;
        return open != null && test.test(open);
    }

    boolean isWaiting() {
        return started != submitted && owner != null;
    }

    /** For whoever has just taken it off the list. Returns whether a task is waiting, and it must go back on. */
    boolean staysListed() {
        listed = false;
        if (!isWaiting()) {
            return false;
        }
        listed = true;
        return true;
    }

    /** Makes one round's check. Returns false if there will be nothing more to find out. */
    boolean inspect() {
        if (schedulerPasses(TaskScheduler::isTerminated)) {
            SharedTimer.handOff(this::reportDropIfWaiting);
            return false;
        }
        long startedSoFar = started;
        if (startedSoFar == submitted) {
            return true;
        }
        if (startedSoFar != startedAtLastRound) {
            startedAtLastRound = startedSoFar;
        } else if (startedSoFar >= overdueTask) {
            overdueTask = startedSoFar + 1;
            SharedTimer.handOff(() -> tell(TaskOwner::overdue));
        }
        return true;
    }

    /** The task may have run between the look at the counts and the scheduler's end. */
    private void reportDropIfWaiting() {
        if (isWaiting()) {
            reportDrop();
        }
    }

    private void reportDrop() {
        tell(open ->
                open.rejected(new RejectedExecutionException("The scheduler was shut down before a queued task ran")));
    }

    private void tell(Consumer<TaskOwner> news) {
        TaskOwner open = owner;
        if (open != null) {
            news.accept(open);
        }
    }
}
