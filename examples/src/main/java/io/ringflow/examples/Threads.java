package io.ringflow.examples;

import java.util.List;
import java.util.concurrent.CompletionService;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorCompletionService;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** Plain threads whose failures are not lost. */
public final class Threads {
    private Threads() {}

    /** The work of one thread. */
    @FunctionalInterface
    public interface Task {
        /** Does it. */
        void run() throws Exception;
    }

    /** Gives each task a thread and waits for them all. The first failure interrupts the rest, and is thrown. */
    public static void runAll(List<Task> tasks) throws InterruptedException, ExecutionException {
        ExecutorService threads = Executors.newCachedThreadPool();
        try {
            CompletionService<Task> finished = new ExecutorCompletionService<>(threads);
            tasks.forEach(task -> start(task, finished));
            for (int count = 0; count < tasks.size(); count++) {
                finished.take().get();
            }
        } finally {
            threads.shutdownNow();
        }
    }

    @SuppressWarnings("FutureReturnValueIgnored") // The service hands it back.
    private static void start(Task task, CompletionService<Task> finished) {
        finished.submit(() -> {
            task.run();
            return task;
        });
    }
}
