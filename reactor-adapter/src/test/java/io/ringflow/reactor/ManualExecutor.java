package io.ringflow.reactor;

import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;

/** An executor whose only thread is the test's, and busy until the test says otherwise. */
final class ManualExecutor implements Executor {
    private final Queue<Runnable> tasks = new ConcurrentLinkedQueue<>();

    private volatile int room = Integer.MAX_VALUE;

    /** From now on, refuses a task while this many are waiting. */
    void limitQueue(int length) {
        room = length;
    }

    @Override
    public void execute(Runnable task) {
        if (tasks.size() >= room) {
            throw new RejectedExecutionException("The queue is full");
        }
        tasks.add(task);
    }

    /** Returns whether there was a task to run. */
    boolean runNext() {
        Runnable task = tasks.poll();
        if (task != null) {
            task.run();
        }
        return task != null;
    }

    /** Returns when no task is left, which a stage that polls would never allow. */
    void runAll() {
        while (runNext()) {}
    }
}
