package io.ringflow.stream.internal;

import io.ringflow.internal.Handles;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Runs one job on one worker, as a chain of short tasks, for as long as the job has work.
 *
 * <p>No wake-up is lost: a lane marks itself idle and then looks for work once more, and a thread that brings work
 * publishes it and then looks for an idle lane. Whoever moves the lane out of {@code IDLE} owns it and its job.
 */
final class Lane {
    private static final int IDLE = 0;
    private static final int BUSY = 1;
    private static final int CLOSED = 2;
    private static final VarHandle STATE = Handles.field(MethodHandles.lookup(), "state", int.class);

    private final Crew crew;
    private final Workers.Worker worker;
    private final Job job;
    private final BooleanSupplier hasWork;
    private final Linger linger = new Linger(Linger.SPARSE_LOOKS);

    private volatile int state = IDLE;

    /** Only a hint, so it may be read in a race. */
    private @Nullable Thread lastThread;

    Lane(Crew crew, Workers.Worker worker, Job job) {
        this.crew = crew;
        this.worker = worker;
        this.job = job;
        hasWork = job::hasWork;
    }

    boolean isShutDown() {
        return worker.isShutDown();
    }

    boolean isIdle() {
        return state == IDLE;
    }

    @Nullable
    Thread lastThread() {
        return lastThread;
    }

    /** Starts the lane if it is idle. */
    boolean wake() {
        if (!leaveIdle(BUSY)) {
            return false;
        }
        submit(new Task(false));
        return true;
    }

    /** Closing a Reactor worker interrupts its task, so a busy lane is left to close itself. */
    void closeIfIdle() {
        if (leaveIdle(CLOSED)) {
            worker.close();
        }
    }

    private boolean leaveIdle(int next) {
        if (state != IDLE || !STATE.compareAndSet(this, IDLE, next)) {
            return false;
        }
        crew.countIdle(-1);
        return true;
    }

    private void submit(Task task) {
        crew.countQueued(1);
        try {
            worker.execute(task);
        } catch (Throwable rejection) {
            retire(() -> crew.outlet().rejected(rejection));
        } finally {
            task.submitter = null;
        }
    }

    private void run(boolean inline) {
        lastThread = Thread.currentThread();
        try {
            while (work(inline)) {
                Task next = new Task(true);
                submit(next);
                if (!next.bounced) {
                    return;
                }
            }
        } catch (Throwable unexpected) {
            // Such as running out of memory. A lane that just died would leave its stream hanging.
            retire(() -> crew.outlet().fail(unexpected));
        }
    }

    private void retire(Runnable endStream) {
        state = CLOSED;
        endStream.run();
        worker.close();
    }

    /** Works for one slice. Returns true if the lane is still busy, and false if it went idle. */
    private boolean work(boolean inline) {
        TimeSlice slice = TimeSlice.begin();
        while (true) {
            boolean more = job.step(slice);
            linger.earn(slice.takeItems());
            if (!more) {
                // Inline, the thread that would bring more work is this one.
                boolean found = !inline && !crew.isClosed() && linger.until(hasWork);
                if (!found && tryGoIdle()) {
                    return false;
                }
                slice.catchUp(0);
            }
            // An executor that shuts down interrupts its threads. Going back to it brings its rejection to light.
            if ((slice.isOver() || Thread.currentThread().isInterrupted()) && !crew.isClosed()) {
                return true;
            }
        }
    }

    private boolean tryGoIdle() {
        job.beforeIdle();
        // Counted first, so the count is never too low and a waker never overlooks an idle lane.
        crew.countIdle(1);
        state = IDLE;
        VarHandle.fullFence();
        if (crew.isClosed()) {
            closeIfIdle();
            return true;
        }
        return !(job.hasWork() && leaveIdle(BUSY));
    }

    private final class Task implements Runnable {
        private final boolean yielding;

        /** Set while {@code execute} is under way. Only the submitter can ever find itself here. */
        private @Nullable Thread submitter = Thread.currentThread();

        /** Tells a yielding lane that the executor ran the task inline: it must loop, not recurse. */
        private boolean bounced;

        Task(boolean yielding) {
            this.yielding = yielding;
        }

        @Override
        public void run() {
            boolean inline = submitter == Thread.currentThread();
            crew.countQueued(-1);
            if (!inline) {
                Lane.this.run(false);
            } else if (yielding) {
                bounced = true;
            } else {
                crew.outlet().countInline(1);
                Lane.this.run(true);
                crew.outlet().countInline(-1);
            }
        }
    }
}
