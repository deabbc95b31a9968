package io.ringflow.stream.internal.scheduling;

import io.ringflow.internal.Handles;
import io.ringflow.internal.spi.ForeignClasses;
import io.ringflow.internal.spi.TaskScheduler;
import io.ringflow.internal.timing.FairYield;
import io.ringflow.internal.timing.IdleSpin;
import io.ringflow.internal.timing.PreemptionPause;
import io.ringflow.internal.timing.TimeSlice;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Objects;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Up to a limit of {@link WorkerLoop}s that do the same work, so that any can stand in for another. A loop exists
 * only while it has work, so an idle group is just a count, and waking costs the same at any limit.
 *
 * <p>No wake-up is lost: a loop lowers {@code state} and then looks for work once more, while a thread that brings
 * work publishes it and then reads {@code state}.
 */
public final class WorkerGroup {
    private static final int CLOSED = 1 << 30;
    private static final VarHandle STATE = Handles.field(MethodHandles.lookup(), "state", int.class);
    private static final VarHandle ACCEPTED = Handles.field(MethodHandles.lookup(), "accepted", int.class);
    private static final VarHandle INLINE = Handles.field(MethodHandles.lookup(), "inline", int.class);

    final Owner owner;
    final TaskWatch watch;
    final FairYield fairness = new FairYield();
    final PreemptionPause pause = new PreemptionPause();
    final TaskScheduler scheduler;
    private final Supplier<Work> workFactory;
    private final int limit;

    /** The worker of a group that keeps one. Whoever leaves the group closed and empty closes it. */
    private final TaskScheduler.@Nullable Worker reserved;

    /** The loops that are queued or running, plus {@code CLOSED}. While all are, a wake-up costs one read of this. */
    private volatile int state;

    /** The loops that are running inside the call that woke them, as an immediate executor has it. */
    private volatile int inline;

    /**
     * The loops whose first task the scheduler has accepted, until they end. Unlike {@code state} it leaves out one that
     * is about to be refused. It is raised late, so it may be too low for a moment.
     */
    private volatile int accepted;

    /**
     * Tells the owner's other group to stand in for this one. A loop that found the scheduler full sets it before it
     * lowers {@code state}, and the next loop that runs clears it.
     */
    private volatile boolean refused;

    /** When the scheduler last had no room for a task, or null. */
    private volatile @Nullable Long fullSince;

    /** Null until the scheduler is first found full. */
    private volatile @Nullable Recheck retries;

    /** The loop of a group of one, kept for the history of its idle spin. Owned by whoever raised {@code state}. */
    private @Nullable WorkerLoop only;

    /** Whom a group works for. */
    public interface Owner extends TaskOwner {
        /** A step of the work threw. */
        void fail(Throwable error);

        /** Returns whether it has a loop, in another group, that does the work of one that {@link #wasRefused}. */
        default boolean hasLoop() {
            return false;
        }
    }

    private WorkerGroup(
            TaskScheduler scheduler,
            Owner owner,
            int limit,
            Supplier<Work> workFactory,
            TaskScheduler.@Nullable Worker reserved) {
        this.scheduler = scheduler;
        this.owner = owner;
        this.limit = limit;
        this.workFactory = workFactory;
        this.reserved = reserved;
        watch = new TaskWatch(scheduler, owner);
    }

    /** Returns a group of one that takes its worker now, and keeps it until it is closed. */
    public static WorkerGroup reserving(TaskScheduler scheduler, Owner owner, Work work) {
        return new WorkerGroup(scheduler, owner, 1, () -> work, scheduler.reserve());
    }

    /** Returns a group whose loops hold a worker only while they have work. Each gets a {@link Work} of its own. */
    public static WorkerGroup borrowing(TaskScheduler scheduler, Owner owner, int limit, Supplier<Work> workFactory) {
        return new WorkerGroup(scheduler, owner, Math.min(limit, scheduler.threads()), workFactory, null);
    }

    public boolean hasIdle() {
        return state < limit;
    }

    /** Returns whether fewer than this many loops are queued or running, and the group is open. */
    public boolean hasFewerThan(int loops) {
        return state < loops;
    }

    /** Returns whether some loop is queued or running. */
    public boolean hasLoop() {
        return (state & ~CLOSED) > 0;
    }

    /** Returns whether a group of one found the scheduler full, and has had no loop running since. */
    public boolean wasRefused() {
        return refused;
    }

    /**
     * Wakes one loop, and returns false if none is idle or the scheduler refuses it. The work must have been published
     * by a volatile write, or a fence.
     */
    public boolean wakeOne() {
        if (!tryJoin()) {
            return false;
        }
        WorkerLoop.Submission first = nextLoop().start();
        // The caller may go on to block, and then a loop that is queued behind it is of no use.
        if (first == WorkerLoop.Submission.BEHIND_CALLER && tryJoin()) {
            nextLoop().start();
        }
        return first != WorkerLoop.Submission.REFUSED;
    }

    private WorkerLoop nextLoop() {
        WorkerLoop loop = only;
        if (loop == null) {
            loop = new WorkerLoop(this, workFactory.get(), newIdleSpin());
            if (limit == 1) {
                only = loop;
            }
        }
        return loop;
    }

    /** A loop that others stand in for gains nothing by spinning before it goes idle. */
    private @Nullable IdleSpin newIdleSpin() {
        return limit > 1 ? null : reserved != null ? IdleSpin.forItems() : IdleSpin.forRoom();
    }

    /** Wakes a loop for an item that has arrived. */
    public void itemArrived() {
        if (!wakeOne()) {
            watch.checkScheduler();
        }
    }

    /** Tells the owner at once if the scheduler has shut down while a loop was queued. */
    public void checkScheduler() {
        watch.checkScheduler();
    }

    /** Returns whether a loop has long been waiting for a thread. The owner hears when this becomes true. */
    public boolean isOverdue() {
        return watch.isOverdue();
    }

    /** Returns whether some loop is running inside the call that woke it. */
    public boolean runsInline() {
        return inline > 0;
    }

    /** Returns whether the last task of a group of one ran on the calling thread. Only a hint, for any other thread. */
    public boolean sharesThread() {
        WorkerLoop loop = only;
        return loop != null && loop.ranOn(Thread.currentThread());
    }

    /**
     * Clears a loop's interrupt flag ahead of a call of user code, as a pool does ahead of a task. Returns whether the
     * flag is owed to whoever lent the thread to an inline loop.
     */
    public boolean beforeCall() {
        return clearInterrupt() && runsInline();
    }

    /** Clears the flag that the call has left, and sets the one that {@link #beforeCall} said was owed. */
    public void afterCall(boolean interruptOwed, TimeSlice slice) {
        if (clearInterrupt()) {
            // A Scheduler hides that the pool behind it has shut down, until it is given the next task.
            slice.end();
        }
        if (interruptOwed) {
            Thread.currentThread().interrupt();
        }
    }

    /** An interrupt may be the executor's way to say that it has shut down, and then it stays. */
    private boolean clearInterrupt() {
        boolean interrupted = Thread.interrupted();
        if (interrupted && scheduler.isShutDown()) {
            Thread.currentThread().interrupt();
        }
        return interrupted;
    }

    /** Wakes no more loops. Closing a Reactor worker interrupts its task, so busy loops are left to close theirs. */
    public void close() {
        watch.close();
        Recheck recheck = retries;
        if (recheck != null) {
            recheck.cancel();
        }
        if ((int) STATE.getAndBitwiseOr(this, CLOSED) == 0 && reserved != null) {
            reserved.close();
        }
    }

    boolean isClosed() {
        return state >= CLOSED;
    }

    boolean tryJoin() {
        for (int seen = state; seen < limit; seen = state) {
            if (STATE.compareAndSet(this, seen, seen + 1)) {
                return true;
            }
        }
        return false;
    }

    boolean tryJoinAlone() {
        return STATE.compareAndSet(this, 0, 1);
    }

    void foundSchedulerFull() {
        fullSince = System.nanoTime();
        // Two threads may each make one, which costs a needless look.
        Recheck recheck = Objects.requireNonNullElseGet(retries, () -> new Recheck(this::retry));
        retries = recheck;
        recheck.schedule();
    }

    /**
     * The loops that were left with the work may all be blocked, in the source or in a slow item. So this wakes one more
     * in each round, until there is no work or no idle loop. It adds none while a task of ours is still queued, since
     * other streams need that room more.
     */
    private void retry() {
        if (workFactory.get().hasWork() && (watch.isWaiting() || wakeOne())) {
            Objects.requireNonNull(retries).schedule();
        }
    }

    /**
     * Returns whether it was full a moment ago. Each refusal costs an exception, which some schedulers also log, so to
     * ask again for each item would swamp a server that is overloaded already.
     */
    boolean isSchedulerFull() {
        Long since = fullSince;
        return since != null && System.nanoTime() - since < Watchdog.ROUND_NANOS && !scheduler.isShutDown();
    }

    /** Returns whether the scheduler refused a task only for lack of room, and not because it has shut down. */
    boolean isOnlyFull(Throwable rejection) {
        return rejection instanceof RejectedExecutionException
                && !scheduler.isShutDown()
                && !ForeignClasses.namesShutDownPool(rejection);
    }

    void setRefused(boolean isRefused) {
        if (refused != isRefused) {
            refused = isRefused;
        }
    }

    TaskScheduler.Worker openWorker() {
        return reserved != null ? reserved : scheduler.borrow();
    }

    /** A borrowed worker goes back first, so that the loop that is woken next can have its thread. */
    void leave(TaskScheduler.@Nullable Worker worker) {
        if (reserved == null && worker != null) {
            worker.close();
        }
        if ((int) STATE.getAndAdd(this, -1) == CLOSED + 1 && reserved != null) {
            reserved.close();
        }
    }

    void countAccepted(int change) {
        int unused = (int) ACCEPTED.getAndAdd(this, change);
    }

    /** Takes the caller off the count of accepted loops, unless it is the only one. */
    boolean tryUncountAccepted() {
        int seen = accepted;
        return seen > 1 && ACCEPTED.compareAndSet(this, seen, seen - 1);
    }

    void countInline(int change) {
        int unused = (int) INLINE.getAndAdd(this, change);
    }
}
