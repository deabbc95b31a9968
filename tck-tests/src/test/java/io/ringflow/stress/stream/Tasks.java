package io.ringflow.stress.stream;

import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;

/** An executor without threads, so that the actors can be the workers. */
final class Tasks implements Executor {
    private final Queue<Runnable> waiting = new ConcurrentLinkedQueue<>();

    @Override
    public void execute(Runnable task) {
        waiting.add(task);
    }

    /** Takes the oldest task, for one particular actor to run. */
    Runnable take() {
        return waiting.remove();
    }

    /** Runs what was scheduled and nothing else, so a lost wake-up leaves its item behind. */
    void runAll() {
        for (Runnable task; (task = waiting.poll()) != null; ) {
            task.run();
        }
    }
}
