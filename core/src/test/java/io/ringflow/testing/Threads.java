package io.ringflow.testing;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.function.Supplier;

/** Runs test code on daemon threads. The suite's timeout bounds every wait here. */
public final class Threads {
    private Threads() {}

    public static <T> CompletableFuture<T> start(Supplier<T> task) {
        return CompletableFuture.supplyAsync(task, Threads::daemon);
    }

    /** Starts the tasks together and waits for them all. The first failure is thrown, and interrupts the rest. */
    public static void race(List<Runnable> tasks) {
        CountDownLatch started = new CountDownLatch(tasks.size());
        CountDownLatch running = new CountDownLatch(tasks.size());
        CompletableFuture<Void> outcome = new CompletableFuture<>();
        List<Thread> threads = new ArrayList<>();
        for (Runnable task : tasks) {
            threads.add(daemon(() -> {
                try {
                    started.countDown();
                    await(started);
                    task.run();
                } catch (Throwable failure) {
                    outcome.completeExceptionally(failure);
                    tasks.forEach(unused -> running.countDown());
                }
                running.countDown();
            }));
        }
        try {
            await(running);
        } finally {
            threads.forEach(Thread::interrupt);
        }
        outcome.getNow(null);
    }

    public static void await(CountDownLatch latch) {
        try {
            latch.await();
        } catch (InterruptedException interrupt) {
            throw new AssertionError("Interrupted while waiting", interrupt);
        }
    }

    /** Lets other threads run, for a loop that cannot go on until they do. */
    @SuppressWarnings("ThreadPriorityCheck")
    public static void giveWay() {
        if (Thread.currentThread().isInterrupted()) {
            throw new AssertionError("Interrupted while retrying");
        }
        Thread.yield();
    }

    private static Thread daemon(Runnable task) {
        Thread thread = new Thread(task);
        thread.setDaemon(true);
        thread.start();
        return thread;
    }
}
