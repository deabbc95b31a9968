package io.ringflow.internal.timing;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ForkJoinTask;
import java.util.concurrent.ForkJoinWorkerThread;

/**
 * Hands a thread back so that others do get a turn. Submitting the next task is enough for a pool with one queue, but
 * three kinds of thread would run that task ahead of whatever else is waiting.
 */
public final class FairYield {
    private static final MethodHandle IS_VIRTUAL = findIsVirtual();

    private static final ClassValue<Boolean> IS_EVENT_LOOP = new ClassValue<>() {
        @Override
        protected Boolean computeValue(Class<?> type) {
            Class<?> parent = type.getSuperclass();
            // The suffix matches shaded copies of Netty too.
            return type.getName().endsWith(".util.concurrent.FastThreadLocalThread") || (parent != null && get(parent));
        }
    };

    /** How long tasks have worked since the last yield. Their threads may race on it. */
    private long nanosWorked;

    /**
     * Counts a task that is about to end for lack of work, and returns whether it should yield first. Short tasks that
     * wake each other keep such a thread just as one long chain does.
     */
    public boolean isOwedAfter(TimeSlice slice) {
        Thread thread = Thread.currentThread();
        if (!(thread instanceof ForkJoinWorkerThread || isVirtual(thread) || needsTimer())) {
            return false;
        }
        long total = nanosWorked + slice.elapsedNanos();
        boolean owed = total >= TimeSlice.LENGTH_NANOS;
        nanosWorked = owed ? 0 : total;
        return owed;
    }

    /** Runs the action, which submits the current task's successor, so that the tasks now waiting come first. */
    @SuppressWarnings("ThreadPriorityCheck") // Only fairness rests on the yield.
    public static void resubmit(Runnable submission) {
        Thread thread = Thread.currentThread();
        if (thread instanceof ForkJoinWorkerThread worker) {
            ForkJoinQueues.resubmit(worker.getPool(), submission);
            return;
        }
        if (isVirtual(thread)) {
            // A virtual thread started from this one would go to the front, in its carrier's own queue.
            Thread.yield();
        }
        submission.run();
    }

    /**
     * Returns whether the successor should be submitted as a timer. A Netty event loop polls for I/O only when it runs
     * out of tasks, and takes up timers only after a poll.
     */
    public static boolean needsTimer() {
        return IS_EVENT_LOOP.get(Thread.currentThread().getClass());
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
