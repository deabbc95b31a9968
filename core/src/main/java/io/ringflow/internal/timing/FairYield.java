package io.ringflow.internal.timing;

import io.ringflow.internal.spi.ForeignClasses;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ForkJoinTask;
import java.util.concurrent.ForkJoinWorkerThread;
import java.util.concurrent.locks.LockSupport;

/**
 * Hands a thread back so that others do get a turn. Submitting the next task is enough for a pool with one queue, but
 * three kinds of thread would run that task ahead of whatever else is waiting: a fork-join worker, a virtual thread, and a
 * Netty event loop. For the last, the scheduler submits the task as a timer.
 */
public final class FairYield {
    private static final long KEEP_VIRTUAL_NANOS = 100 * TimeSlice.LENGTH_NANOS;
    private static final long BREAK_NANOS = 50_000;
    private static final long BETWEEN_BREAKS_NANOS = 4 * TimeSlice.LENGTH_NANOS;
    private static final MethodHandle IS_VIRTUAL = findIsVirtual();

    /** When the last break of the virtual threads ends. They may race on it. */
    private static volatile long breakEnd = System.nanoTime();

    // Several threads may race on these, which costs at worst one yield too many or too few.
    private long nanosWorked;
    private long lastOwed;

    /**
     * Counts a task that is about to end for lack of work, and returns whether it should yield first. Short tasks that
     * wake each other keep such a thread just as one long chain does.
     */
    public boolean isOwedAfter(TimeSlice slice) {
        Thread thread = Thread.currentThread();
        if (!(thread instanceof ForkJoinWorkerThread || isVirtual(thread) || ForeignClasses.isEventLoop(thread))) {
            return false;
        }
        long now = System.nanoTime();
        nanosWorked += now - slice.start;
        // Thousands of workers may end at once, and one yield does for them all.
        if (nanosWorked < TimeSlice.LENGTH_NANOS || Math.abs(now - lastOwed) < TimeSlice.LENGTH_NANOS) {
            return false;
        }
        nanosWorked = 0;
        lastOwed = now;
        return true;
    }

    /** Runs the action, which submits the current task's successor, so that the tasks now waiting come first. */
    public static void resubmit(Runnable submission) {
        if (Thread.currentThread() instanceof ForkJoinWorkerThread worker) {
            ForkJoinQueues.resubmit(worker.getPool(), submission);
        } else {
            submission.run();
        }
    }

    /**
     * Returns whether a task that began at this time should go on, and not submit a successor. A virtual thread is meant
     * to have no other task waiting for it, and making one costs more than the rest of a blocking call's upkeep. The
     * limit is for a pool of them that is not known to be one.
     */
    public static boolean mayKeepThread(TimeSlice first) {
        Thread thread = Thread.currentThread();
        return isVirtual(thread) && !thread.isInterrupted() && System.nanoTime() - first.start < KEEP_VIRTUAL_NANOS;
    }

    /**
     * Begins each slice of a chain but the first. The carrier of virtual threads keeps to the queue that it last took
     * from, even across {@link Thread#yield}, and looks at the others only when that is empty. So every few milliseconds
     * all chains that get here, of whichever stream, sit out one short break together.
     */
    public static void resume() {
        if (!isVirtual(Thread.currentThread())) {
            return;
        }
        long now = System.nanoTime();
        if (now - breakEnd > BETWEEN_BREAKS_NANOS) {
            breakEnd = now + BREAK_NANOS;
        }
        // A thread that had to queue after one break may get its carrier during the next.
        for (long left = breakEnd - now; left > 0; left = breakEnd - System.nanoTime()) {
            LockSupport.parkNanos(left);
        }
    }

    private static boolean isVirtual(Thread thread) {
        try {
            return (boolean) IS_VIRTUAL.invokeExact(thread);
        } catch (Throwable impossible) {
            throw new LinkageError("Thread.isVirtual failed", impossible);
        }
    }

    private static MethodHandle findIsVirtual() {
        try {
            return MethodHandles.publicLookup()
                    .findVirtual(Thread.class, "isVirtual", MethodType.methodType(boolean.class));
        } catch (ReflectiveOperationException beforeJava19) {
            return MethodHandles.dropArguments(MethodHandles.constant(boolean.class, false), 0, Thread.class);
        }
    }

    /**
     * A fork-join worker looks at submissions from outside only when its own queue is empty, and may take its newest
     * task first. So we line up all that wait in that queue, with the successor last. Only a subclass may poll.
     */
    @SuppressWarnings("serial") // It has no instances.
    private abstract static class ForkJoinQueues extends ForkJoinTask<Void> {
        static void resubmit(ForkJoinPool pool, Runnable submission) {
            List<ForkJoinTask<?>> waiting = takeWaiting(pool);
            if (pool.getAsyncMode()) {
                waiting.forEach(ForkJoinTask::fork);
                submission.run();
                return;
            }
            try {
                submission.run();
            } finally {
                Collections.reverse(waiting);
                waiting.forEach(ForkJoinTask::fork);
            }
        }

        private static List<ForkJoinTask<?>> takeWaiting(ForkJoinPool pool) {
            List<ForkJoinTask<?>> waiting = new ArrayList<>();
            for (ForkJoinTask<?> task; (task = pollNextLocalTask()) != null; ) {
                waiting.add(task);
            }
            ForkJoinTask<?> task;
            for (int left = pool.getQueuedSubmissionCount(); left > 0 && (task = pollSubmission()) != null; left--) {
                waiting.add(task);
            }
            return waiting;
        }
    }
}
