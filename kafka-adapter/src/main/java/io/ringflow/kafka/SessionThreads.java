package io.ringflow.kafka;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.util.context.Context;

/**
 * One subscription's threads: one that polls, one that starts handlers, and now and then one that cancels and discards.
 * User code may block, or leave the interrupt flag set, so the last two keep it off the polling thread and off threads
 * that are not ours. Under automatic context propagation they all have the subscriber's ThreadLocals.
 */
final class SessionThreads {
    /** How long the polling thread waits for cancels and discards, before it lets their partitions move on. */
    private static final Duration CLEAN_UP_WAIT = Duration.ofSeconds(1);

    private static final AtomicLong SUBSCRIPTIONS = new AtomicLong();

    /** Starts handlers. A shared pool would not do: it might put a handler that blocks on this very thread. */
    final ExecutorService handlerExecutor = Executors.newSingleThreadExecutor(this::newHandlerThread);

    /** Not the starter, since a handler that blocks it must not keep the others from being cancelled. */
    private final ExecutorService cleanUpExecutor =
            Executors.newCachedThreadPool(task -> newThread(task, "-cleanup", true));

    private final String name = "ringflow-kafka-" + SUBSCRIPTIONS.incrementAndGet();
    private final Context context;

    /** Plain, as a thread only compares it with itself, and it is written before the thread that it names starts. */
    private @Nullable Thread handlerThread;

    SessionThreads(Context context) {
        this.context = context;
    }

    /** The thread is no daemon, so that a program which only subscribes goes on consuming. */
    void startPolling(Runnable loop) {
        newThread(loop, "", false).start();
    }

    private Thread newHandlerThread(Runnable task) {
        Thread thread = newThread(task, "-handlers", true);
        handlerThread = thread;
        return thread;
    }

    /** With automatic propagation on, {@code contextWrite} sets the ThreadLocals for as long as the task runs. */
    private Thread newThread(Runnable task, String suffix, boolean daemon) {
        Thread thread =
                new Thread(() -> Mono.fromRunnable(task).contextWrite(context).subscribe(), name + suffix);
        thread.setDaemon(daemon);
        return thread;
    }

    /** For what may go on to start handlers. */
    void runOnHandlerThread(Runnable action) {
        if (Thread.currentThread() == handlerThread) {
            action.run();
            return;
        }
        try {
            handlerExecutor.execute(action);
        } catch (RejectedExecutionException stageHasEnded) {
            // So there is nothing left to start.
        }
    }

    /** Runs them in order, and waits a while. If one blocks, it and the rest go on beside the polling. */
    void cleanUp(List<Runnable> cleanUps) throws InterruptedException {
        if (cleanUps.isEmpty()) {
            return;
        }
        CountDownLatch done = new CountDownLatch(1);
        cleanUpExecutor.execute(() -> {
            cleanUps.forEach(Runnable::run);
            done.countDown();
        });
        if (!done.await(CLEAN_UP_WAIT.toNanos(), TimeUnit.NANOSECONDS)) {
            ConsumerSession.LOG.warn(
                    "A handler's cancellation or the discard hook takes over {}, so polling goes on", CLEAN_UP_WAIT);
        }
    }

    /** Gives slow clean-ups some more time, as the program may exit once it hears of the end. */
    void finishCleanUps() {
        // The consumer is closed, so an interrupt has nothing left to end, and must not reach the subscriber.
        clearInterrupt();
        cleanUpExecutor.shutdown();
        try {
            var unused = cleanUpExecutor.awaitTermination(OffsetCommitter.CALL_TIMEOUT.toNanos(), TimeUnit.NANOSECONDS);
        } catch (InterruptedException interrupt) {
            // It only cuts the wait short.
        }
    }

    /** Follows user code on one of these threads, so that a flag which it left set reaches no other record. */
    static void clearInterrupt() {
        Thread.interrupted();
    }
}
