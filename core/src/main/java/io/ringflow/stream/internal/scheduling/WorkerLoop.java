package io.ringflow.stream.internal.scheduling;

import io.ringflow.internal.timing.FairYield;
import io.ringflow.internal.timing.IdleSpin;
import io.ringflow.internal.timing.TimeSlice;
import java.lang.invoke.VarHandle;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Runs one job on one worker, as a chain of short tasks, for as long as the job has work. It belongs to whoever joined
 * the {@link WorkerGroup} for it, and passes from task to task through the executor.
 */
final class WorkerLoop implements BooleanSupplier {
    private final WorkerGroup crew;
    private final Work job;

    private final @Nullable IdleSpin linger;

    /** Null while the lane is idle. */
    private Workers.@Nullable Worker worker;

    /** Only a hint, so it may be read in a race. */
    private @Nullable Thread lastThread;

    /** What became of a task. */
    enum Submission {
        ACCEPTED,
        /** It was accepted, but may have to wait for the calling thread. */
        BEHIND_CALLER,
        REFUSED
    }

    WorkerLoop(WorkerGroup crew, Work job, @Nullable IdleSpin linger) {
        this.linger = linger;
        this.crew = crew;
        this.job = job;
    }

    boolean ranOn(Thread thread) {
        return lastThread == thread;
    }

    /** While the scheduler counts as full, it is asked only for a task that nobody can stand in for. */
    Submission start() {
        Submission first =
                crew.isSchedulerFull() && tryLeaveWorkToOthers() ? Submission.REFUSED : submit(new Task(false));
        if (first != Submission.REFUSED) {
            crew.countAccepted(1);
        }
        return first;
    }

    private Submission submit(Task task) {
        crew.watch.submitted();
        try {
            Workers.Worker current = worker;
            if (current != null) {
                FairYield.resubmit(() -> current.executeNext(task));
                return Submission.ACCEPTED;
            }
            Workers.Worker opened = crew.openWorker();
            boolean apart = !opened.mayNeedThisThread();
            worker = opened;
            opened.execute(task);
            return apart ? Submission.ACCEPTED : Submission.BEHIND_CALLER;
        } catch (Throwable rejection) {
            crew.watch.started();
            refused(task, rejection);
            return Submission.REFUSED;
        } finally {
            task.submitter = null;
        }
    }

    private void refused(Task task, Throwable rejection) {
        if (!crew.workers.isOnlyFull(rejection)) {
            retire(() -> crew.client.rejected(rejection));
            return;
        }
        crew.foundSchedulerFull();
        if (task.successor) {
            task.bounced = true;
        } else if (!tryLeaveWorkToOthers()) {
            retire(() -> crew.client.rejected(rejection));
        }
    }

    /**
     * Leaves the crew, or returns false if there is work and no other lane. One that is still counted looks for work after
     * it leaves, so it finds what this one was woken for; and if it is refused too, it comes here in turn.
     */
    private boolean tryLeaveWorkToOthers() {
        crew.setRefused(true);
        leave();
        VarHandle.fullFence();
        return !job.hasWork() || crew.client.hasLane() || !crew.tryJoinAlone();
    }

    private void run(boolean inline) {
        lastThread = Thread.currentThread();
        while (tryWork(inline)) {
            if (crew.isSchedulerFull() ? tryGiveWay() : tryHandOver()) {
                return;
            }
        }
        crew.countAccepted(-1);
    }

    /**
     * Leaves the work to a lane that the scheduler has accepted, unless this is the last. If all kept their threads, no
     * task would ever leave a queue that they had filled.
     */
    private boolean tryGiveWay() {
        if (job.isMidway() || !crew.tryUncountAccepted()) {
            return false;
        }
        if (tryLeaveWorkToOthers()) {
            return true;
        }
        crew.countAccepted(1);
        return false;
    }

    /** Submits the next task. Returns false if this one must go on in its place. */
    private boolean tryHandOver() {
        Task next = new Task(true);
        submit(next);
        return !next.bounced;
    }

    /** Returns whether the lane needs another task. */
    private boolean tryWork(boolean inline) {
        crew.setRefused(false);
        try {
            if (work(inline)) {
                while (job.isMidway() && crew.isSchedulerFull()) {
                    job.step(TimeSlice.begin());
                }
                return true;
            }
            job.beforeIdle();
        } catch (Throwable unexpected) {
            // Such as running out of memory. A lane that just died would leave its stream hanging.
            retire(() -> crew.client.fail(unexpected));
            return false;
        }
        leave();
        VarHandle.fullFence();
        return job.hasWork() && crew.tryJoin();
    }

    /** Works for as long as one task may. Returns false if the lane may go idle. */
    private boolean work(boolean inline) {
        TimeSlice first = TimeSlice.begin();
        for (TimeSlice slice = first; workFor(slice, inline); slice = TimeSlice.begin()) {
            if (inline || !FairYield.mayKeepThread(first) || crew.workers.isPool()) {
                return true;
            }
            FairYield.resume();
        }
        return false;
    }

    private boolean workFor(TimeSlice slice, boolean inline) {
        while (true) {
            boolean more = job.step(slice);
            // Inline, the thread that would bring more work is this one.
            if (!more && (inline || crew.isClosed())) {
                return false;
            }
            if (!more && !lingerForWork(slice)) {
                return crew.fairness.isOwedAfter(slice);
            }
            // An executor that shuts down interrupts its threads. Going back to it brings its rejection to light.
            if ((slice.isOver() || Thread.currentThread().isInterrupted()) && !crew.isClosed()) {
                return true;
            }
        }
    }

    private boolean lingerForWork(TimeSlice slice) {
        if (linger == null || slice.isOver()) {
            return false;
        }
        linger.earn(slice.takeItems());
        boolean found = linger.until(this);
        if (found) {
            slice.catchUp(0);
        }
        return found;
    }

    /** What the lane lingers for. */
    @Override
    public boolean getAsBoolean() {
        return job.hasWork();
    }

    /** The stream ends before the lane leaves, so that nobody wakes another in between. */
    private void retire(Runnable endStream) {
        endStream.run();
        job.beforeIdle();
        leave();
    }

    private void leave() {
        Workers.Worker held = worker;
        worker = null;
        crew.leave(held);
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
            crew.watch.started();
            if (!inline) {
                if (successor) {
                    FairYield.resume();
                }
                WorkerLoop.this.run(false);
            } else if (successor) {
                bounced = true;
            } else {
                crew.countInline(1);
                WorkerLoop.this.run(true);
                crew.countInline(-1);
            }
        }
    }
}
