package io.ringflow.reactor;

import io.ringflow.internal.spi.ForeignClasses;
import io.ringflow.internal.spi.TaskScheduler;
import java.util.Objects;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import reactor.core.Exceptions;
import reactor.core.Scannable;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;
import reactor.util.context.Context;

/** A Scheduler as one subscription uses it. */
final class ReactorScheduler implements TaskScheduler {
    /** About a second. */
    private static final int GRACE_ROUNDS = 10;

    private final Scheduler scheduler;

    /** Null unless tasks need their ThreadLocals set. */
    private final @Nullable Context context;

    /** Null if the scheduler chooses the threads. */
    private final ThreadPinnedWorkers.@Nullable Share pinned;

    /** Whether {@link Schedulers#parallel} keeps time if the scheduler turns out to have no timer. */
    private final boolean fallsBack;

    /** Set once it has. It is then that one's end that counts. Written by whoever sets a timer, and read by the watchdog. */
    private volatile @Nullable Scheduler fallback;

    /** For how many of the watchdog's rounds in a row the scheduler has looked dead. Owned by the watchdog. */
    private int deadRounds;

    ReactorScheduler(Scheduler scheduler, @Nullable Context context) {
        this(scheduler, context, false);
    }

    private ReactorScheduler(Scheduler scheduler, @Nullable Context context, boolean fallsBack) {
        this.scheduler = scheduler;
        this.context = context;
        this.fallsBack = fallsBack;
        pinned = fallsBack ? null : ThreadPinnedWorkers.share(scheduler);
    }

    /** Reactor's schedulers give a task the ThreadLocals of the thread that scheduled it, and others give it none. */
    private Runnable inContext(Runnable task) {
        return context == null ? task : () -> Propagation.runInContext(task, context);
    }

    /** A pinned thread is chosen with the first task, since the source brings that, and so shows which thread it is using. */
    @Override
    public Worker reserve() {
        return pinned != null ? new PinnedWorker(pinned, PinnedWorker.NONE) : new OwnWorker(false);
    }

    @Override
    public Worker borrow() {
        return pinned != null ? new PinnedWorker(pinned, pinned.take()) : new OwnWorker(true);
    }

    @Override
    public int threads() {
        return pinned != null ? pinned.threads() : Integer.MAX_VALUE;
    }

    @Override
    public boolean isPool() {
        return Scannable.from(scheduler).scanOrDefault(Scannable.Attr.CAPACITY, 0) > 0;
    }

    /** An elastic pool would hold a thread for the wait, and when full would queue the timeout behind a stranger's task. */
    @Override
    public TaskScheduler timer() {
        return new ReactorScheduler(
                ForeignClasses.isBoundedElastic(scheduler) ? Schedulers.parallel() : scheduler, context, true);
    }

    @Override
    public long nanoTime() {
        return scheduler.now(TimeUnit.NANOSECONDS);
    }

    @Override
    public Runnable schedule(Runnable task, long delayNanos) {
        try {
            return current().schedule(inContext(task), delayNanos, TimeUnit.NANOSECONDS)::dispose;
        } catch (RejectedExecutionException rejection) {
            if (!fallsBack || fallback != null || rejection != Exceptions.failWithRejectedNotTimeCapable()) {
                throw rejection;
            }
            fallback = Schedulers.parallel();
            return schedule(task, delayNanos);
        }
    }

    private Scheduler current() {
        return Objects.requireNonNullElse(fallback, scheduler);
    }

    @Override
    public boolean isShutDown() {
        return current().isDisposed();
    }

    @Override
    public boolean canTerminate() {
        return true;
    }

    /**
     * One that was disposed gracefully still runs its tasks, so they get a little time. Asking when it is done, through
     * {@code disposeGracefully}, would start a thread of Reactor's that keeps the JVM from exiting.
     */
    @Override
    public boolean isTerminated() {
        deadRounds = isShutDown() || wrapsDeadExecutor(current()) ? deadRounds + 1 : 0;
        return deadRounds >= GRACE_ROUNDS;
    }

    /**
     * Reactor does not show that the executor behind a Scheduler was shut down, and a trial task might be refused by one
     * that is only full. But for the JDK's pools it shows their count of tasks, or else their description.
     */
    private static boolean wrapsDeadExecutor(Scheduler wrapper) {
        return ForeignClasses.wrapsExecutorService(wrapper)
                ? Integer.valueOf(0).equals(Scannable.from(wrapper).scanUnsafe(Scannable.Attr.BUFFERED))
                : ForeignClasses.wrapsTerminatedPool(wrapper);
    }

    /**
     * A Worker that the scheduler made for this subscription. One that is borrowed is renewed for each task, so each gets a
     * free thread if there is one. It gives the old Worker back first: an elastic pool then hands out that very thread
     * again, unless a stranger is queued on it.
     */
    private final class OwnWorker implements Worker {
        private final boolean borrowed;

        /** It passes from task to task through the scheduler. */
        private Scheduler.Worker worker = scheduler.createWorker();

        /** A trampolining worker that was refused once accepts further tasks, and never runs them. */
        private boolean refused;

        OwnWorker(boolean borrowed) {
            this.borrowed = borrowed;
        }

        @Override
        public void execute(Runnable task) {
            if (refused) {
                renew();
            }
            try {
                worker.schedule(inContext(task));
            } catch (RejectedExecutionException rejection) {
                refused = true;
                throw rejection;
            }
        }

        private void renew() {
            worker.dispose();
            worker = scheduler.createWorker();
            refused = false;
        }

        @Override
        public void executeNext(Runnable task, long pauseNanos) {
            if (borrowed) {
                renew();
            }
            if (!ForeignClasses.isEventLoop(Thread.currentThread()) || !trySetTimer(task)) {
                execute(task);
            }
        }

        /** Reactor would submit a task with no delay as an ordinary one. */
        private boolean trySetTimer(Runnable task) {
            try {
                worker.schedule(inContext(task), 1, TimeUnit.NANOSECONDS);
                return true;
            } catch (RejectedExecutionException notTimeCapable) {
                return false;
            }
        }

        @Override
        public void close() {
            worker.dispose();
        }
    }

    /** One of the {@link ThreadPinnedWorkers}, which no other worker of this subscription has. */
    private final class PinnedWorker implements Worker {
        static final int NONE = -1;

        private final ThreadPinnedWorkers.Share share;

        /** Set once, by whoever has the right to give it a task. That right passes on through the worker group. */
        private int index;

        PinnedWorker(ThreadPinnedWorkers.Share share, int index) {
            this.share = share;
            this.index = index;
        }

        @Override
        public void execute(Runnable task) {
            executeNext(task, 0);
        }

        @Override
        public void executeNext(Runnable task, long pauseNanos) {
            share.execute(index(), inContext(task), pauseNanos);
        }

        @Override
        public boolean mayNeedThisThread() {
            return share.mayBeThisThread(index());
        }

        @Override
        public void close() {
            if (index != NONE) {
                share.giveBack(index);
            }
        }

        private int index() {
            if (index == NONE) {
                index = share.take();
            }
            return index;
        }
    }
}
