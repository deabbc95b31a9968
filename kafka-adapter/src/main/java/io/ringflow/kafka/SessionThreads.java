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
 * A session's threads: the polling thread, the handlers' thread, and clean-up threads for cancels and discards. User
 * code may block or leave the interrupt flag set, so the last two kinds keep it off the polling thread and off the
 * threads that complete handlers. Under automatic context propagation all have the subscriber's ThreadLocals.
 */
final class SessionThreads {
    /** How long the polling thread waits for cancels and discards, before it lets their partitions move on. */
    private static final Duration CLEAN_UP_WAIT = Duration.ofSeconds(1);

    private static final AtomicLong SUBSCRIPTIONS = new AtomicLong();

    /** The handlers' thread. It is not from a shared pool, which might run a handler's blocking work on it. */
    final ExecutorService handlerExecutor = Executors.newSingleThreadExecutor(this::newHandlerThread);

    /** Separate from {@code handlerExecutor}, so that a handler which blocks that cannot delay the others' cancels. */
    private final ExecutorService cleanUpExecutor =
            Executors.newCachedThreadPool(task -> newThread(task, "-cleanup", true));

    private final String name = "ringflow-kafka-" + SUBSCRIPTIONS.incrementAndGet();
    private final Context context;

    /** Not volatile: it is written before that thread starts, and to any other a stale value is just as unequal. */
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

    /** Runs an action that may make the stage start handlers: at once if on the handlers' thread, or else later. */
    void runOnHandlerThread(Runnable action) {
        if (Thread.currentThread() == handlerThread) {
            action.run();
            return;
        }
        try {
            handlerExecutor.execute(action);
        } catch (RejectedExecutionException stageHasEnded) {
            // The executor is shut down only when the stage has ended, so there is nothing left to start.
        }
    }

    /** Runs them in order on a clean-up thread. After {@code CLEAN_UP_WAIT} it returns, and leaves them running. */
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
        // An interrupt has no consumer left to stop, and must not reach the subscriber, which this thread calls next.
        clearInterrupt();
        cleanUpExecutor.shutdown();
        try {
            var unused = cleanUpExecutor.awaitTermination(OffsetCommitter.CALL_TIMEOUT.toNanos(), TimeUnit.NANOSECONDS);
        } catch (InterruptedException interrupt) {
            // It only cuts the wait short.
        }
    }

    /** Called after user code, so that an interrupt flag which it left set cannot fail the next record. */
    static void clearInterrupt() {
        Thread.interrupted();
    }
}
