package io.ringflow.stream.internal.scheduling;

import io.ringflow.internal.spi.TaskScheduler;
import io.ringflow.internal.timing.FairYield;
import io.ringflow.internal.timing.IdleSpin;
import io.ringflow.internal.timing.TimeSlice;
import java.lang.invoke.VarHandle;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Runs a {@link Work} on one worker, as a chain of short tasks, for as long as there is any. Its fields belong to the
 * thread that joined the {@link WorkerGroup} for it, and pass from task to task through the scheduler.
 */
final class WorkerLoop implements BooleanSupplier {
    private final WorkerGroup group;
    private final Work work;

    private final @Nullable IdleSpin idleSpin;

    /** Null while the loop is idle. */
    private TaskScheduler.@Nullable Worker worker;

    /** Only a hint, so it may be read in a race. */
    private @Nullable Thread lastThread;

    /** How long the next task had better wait. */
    private long pauseNanos;

    /** What became of a task. */
    enum Submission {
        ACCEPTED,
        /** It was accepted, but may have to wait for the calling thread. */
        BEHIND_CALLER,
        REFUSED
    }

    WorkerLoop(WorkerGroup group, Work work, @Nullable IdleSpin idleSpin) {
        this.idleSpin = idleSpin;
        this.group = group;
        this.work = work;
    }

    boolean ranOn(Thread thread) {
        return lastThread == thread;
    }

    /** While the scheduler counts as full, it is asked only for a task that nobody can stand in for. */
    Submission start() {
        Submission first =
                group.isSchedulerFull() && tryLeaveWorkToOthers() ? Submission.REFUSED : submit(new Task(false));
        if (first != Submission.REFUSED) {
            group.countAccepted(1);
        }
        return first;
    }

    private Submission submit(Task task) {
        group.watch.submitted();
        try {
            TaskScheduler.Worker current = worker;
            if (current != null) {
                FairYield.resubmit(() -> current.executeNext(task, pauseNanos));
                return Submission.ACCEPTED;
            }
            TaskScheduler.Worker opened = group.openWorker();
            boolean apart = !opened.mayNeedThisThread();
            worker = opened;
            opened.execute(task);
            return apart ? Submission.ACCEPTED : Submission.BEHIND_CALLER;
        } catch (Throwable rejection) {
            group.watch.started();
            refused(task, rejection);
            return Submission.REFUSED;
        } finally {
            task.submitter = null;
        }
    }

    private void refused(Task task, Throwable rejection) {
        if (!group.isOnlyFull(rejection)) {
            retire(() -> group.owner.rejected(rejection));
            return;
        }
        group.foundSchedulerFull();
        if (task.successor) {
            task.bounced = true;
        } else if (!tryLeaveWorkToOthers()) {
            retire(() -> group.owner.rejected(rejection));
        }
    }

    /**
     * Leaves the group, or returns false if there is work and no other loop. One that is still counted looks for work after
     * it leaves, so it finds what this one was woken for; and if it is refused too, it comes here in turn.
     */
    private boolean tryLeaveWorkToOthers() {
        group.setRefused(true);
        leave();
        // Pairs with the fence of another loop that is leaving: it sees the work, or we see that it has gone.
        VarHandle.fullFence();
        return !work.hasWork() || group.owner.hasLoop() || !group.tryJoinAlone();
    }

    private void run(boolean inline) {
        lastThread = Thread.currentThread();
        while (tryWork(inline)) {
            if (group.isSchedulerFull() ? tryGiveWay() : tryHandOver()) {
                return;
            }
        }
        group.countAccepted(-1);
    }

    /**
     * Leaves the work to a loop that the scheduler has accepted, unless this is the last. If all kept their threads, no
     * task would ever leave a queue that they had filled.
     */
    private boolean tryGiveWay() {
        if (work.isMidway() || !group.tryUncountAccepted()) {
            return false;
        }
        if (tryLeaveWorkToOthers()) {
            return true;
        }
        group.countAccepted(1);
        return false;
    }

    /** Submits the next task. Returns false if this one must go on in its place. */
    private boolean tryHandOver() {
        Task next = new Task(true);
        submit(next);
        return !next.bounced;
    }

    /** Returns whether the loop needs another task. */
    private boolean tryWork(boolean inline) {
        group.setRefused(false);
        try {
            if (workForTask(inline)) {
                while (work.isMidway() && group.isSchedulerFull()) {
                    work.step(TimeSlice.begin());
                }
                return true;
            }
            work.beforeIdle();
            group.pause.workerWentIdle();
        } catch (Throwable unexpected) {
            // Such as running out of memory. A loop that just died would leave its stream hanging.
            retire(() -> group.owner.fail(unexpected));
            return false;
        }
        leave();
        // Pairs with a thread that publishes work and then reads the group's state: one of us sees the other.
        VarHandle.fullFence();
        return work.hasWork() && group.tryJoin();
    }

    /** Works for as long as one task may. Returns false if the loop may go idle. */
    private boolean workForTask(boolean inline) {
        TimeSlice first = TimeSlice.begin();
        for (TimeSlice slice = first; workFor(slice, inline); slice = TimeSlice.begin()) {
            if (inline || !FairYield.mayKeepThread(first) || group.scheduler.isPool()) {
                pauseNanos = group.pause.after(slice);
                return true;
            }
            FairYield.resume();
        }
        return false;
    }

    private boolean workFor(TimeSlice slice, boolean inline) {
        while (true) {
            boolean more = work.step(slice);
            // Inline, the thread that would bring more work is this one.
            if (!more && (inline || group.isClosed())) {
                return false;
            }
            if (!more && !spinForWork(slice)) {
                return group.fairness.isOwedAfter(slice);
            }
            // An executor that shuts down interrupts its threads. Going back to it brings its rejection to light.
            if ((slice.isOver() || Thread.currentThread().isInterrupted()) && !group.isClosed()) {
                return true;
            }
        }
    }

    private boolean spinForWork(TimeSlice slice) {
        if (idleSpin == null || slice.isOver()) {
            return false;
        }
        idleSpin.earn(slice.takeItems());
        boolean found = idleSpin.until(this);
        if (found) {
            slice.catchUp(0);
        }
        return found;
    }

    /** What the idle spin waits for. */
    @Override
    public boolean getAsBoolean() {
        return work.hasWork();
    }

    /** The stream ends before the loop leaves, so that nobody wakes another in between. */
    private void retire(Runnable endStream) {
        endStream.run();
        work.beforeIdle();
        leave();
    }

    private void leave() {
        TaskScheduler.Worker held = worker;
        worker = null;
        group.leave(held);
    }

    private final class Task implements Runnable {
        private final boolean successor;

        /** Set while {@code execute} is under way. Only the submitter can ever find itself here. */
        private @Nullable Thread submitter = Thread.currentThread();

        /** Tells the task before this one to go on in its place: the executor ran it inline, or had no room for it. */
        private boolean bounced;

        Task(boolean successor) {
            this.successor = successor;
        }

        @Override
        public void run() {
            boolean inline = submitter == Thread.currentThread();
            group.watch.started();
            if (!inline) {
                if (successor) {
                    FairYield.resume();
                }
                WorkerLoop.this.run(false);
            } else if (successor) {
                bounced = true;
            } else {
                group.countInline(1);
                WorkerLoop.this.run(true);
                group.countInline(-1);
            }
        }
    }
}
