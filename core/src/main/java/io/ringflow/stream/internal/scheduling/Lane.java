package io.ringflow.stream.internal.scheduling;

import io.ringflow.internal.timing.FairYield;
import io.ringflow.internal.timing.Linger;
import io.ringflow.internal.timing.TimeSlice;
import java.lang.invoke.VarHandle;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Runs one job on one worker, as a chain of short tasks, for as long as the job has work. It belongs to whoever joined
 * the {@link Crew} for it, and passes from task to task through the executor.
 */
final class Lane implements BooleanSupplier {
    private final Crew crew;
    private final Job job;

    private final @Nullable Linger linger;

    /** Null while the lane is idle. */
    private Workers.@Nullable Worker worker;

    /** Only a hint, so it may be read in a race. */
    private @Nullable Thread lastThread;

    Lane(Crew crew, Job job, @Nullable Linger linger) {
        this.linger = linger;
        this.crew = crew;
        this.job = job;
    }

    boolean ranOn(Thread thread) {
        return lastThread == thread;
    }

    /** Submits the first task. Returns false if that may have to wait for the calling thread. */
    boolean start() {
        return submit(new Task(false));
    }

    private boolean submit(Task task) {
        crew.watch.submitted();
        try {
            Workers.Worker current = worker;
            if (current != null) {
                FairYield.resubmit(() -> current.executeNext(task));
                return true;
            }
            Workers.Worker opened = crew.openWorker();
            boolean apart = !opened.mayNeedThisThread();
            worker = opened;
            opened.execute(task);
            return apart;
        } catch (Throwable rejection) {
            crew.watch.started();
            retire(() -> crew.client.rejected(rejection));
            return true;
        } finally {
            task.submitter = null;
        }
    }

    private void run(boolean inline) {
        lastThread = Thread.currentThread();
        while (tryWork(inline)) {
            Task next = new Task(true);
            submit(next);
            if (!next.bounced) {
                return;
            }
        }
    }

    /** Returns whether the lane needs another task. */
    private boolean tryWork(boolean inline) {
        try {
            if (work(inline)) {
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

        /** Tells the task before this one that the executor ran it inline: the lane must loop, not recurse. */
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
                Lane.this.run(false);
            } else if (successor) {
                bounced = true;
            } else {
                crew.countInline(1);
                Lane.this.run(true);
                crew.countInline(-1);
            }
        }
    }
}
