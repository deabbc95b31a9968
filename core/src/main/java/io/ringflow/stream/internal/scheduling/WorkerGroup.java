package io.ringflow.stream.internal.scheduling;

import io.ringflow.internal.Handles;
import io.ringflow.internal.timing.FairYield;
import io.ringflow.internal.timing.IdleSpin;
import io.ringflow.internal.timing.TimeSlice;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Up to a limit of {@link WorkerLoop}s that stand in for each other. A lane exists only while it has work, so an idle crew is
 * just a count, and waking costs the same at any limit.
 *
 * <p>No wake-up is lost: a lane leaves the count and then looks for work once more, and a thread that brings work
 * publishes it and then looks at the count.
 */
public final class WorkerGroup {
    private static final int CLOSED = 1 << 30;
    private static final VarHandle STATE = Handles.field(MethodHandles.lookup(), "state", int.class);
    private static final VarHandle ACCEPTED = Handles.field(MethodHandles.lookup(), "accepted", int.class);
    private static final VarHandle INLINE = Handles.field(MethodHandles.lookup(), "inline", int.class);

    final Employer client;
    final TaskWatch watch;
    final FairYield fairness = new FairYield();
    final Workers workers;
    private final Supplier<Work> jobs;
    private final int limit;

    /** The worker of a crew that keeps one. Whoever leaves the crew closed and empty closes it. */
    private final Workers.@Nullable Worker reserved;

    /** The lanes that are queued or running, plus {@code CLOSED}. While all are, a wake-up costs one read of this. */
    private volatile int state;

    /** The lanes that are running inside the call that woke them, as an immediate executor has it. */
    private volatile int inline;

    /**
     * The lanes whose first task the scheduler has accepted, until they end. Unlike {@code state} it leaves out one that
     * is about to be refused. It is raised late, so it may be too low for a moment.
     */
    private volatile int accepted;

    /**
     * For the employer's other crew. Set by a lane that found the scheduler full, before it leaves the count, and cleared
     * by the next that runs.
     */
    private volatile boolean refused;

    /** When the scheduler last had no room for a task, or null. */
    private volatile @Nullable Long fullSince;

    /** The lane of a crew of one, kept for what it has learned about lingering. Owned by whoever has the place. */
    private @Nullable WorkerLoop only;

    /** Whom a crew works for. */
    public interface Employer extends TaskOwner {
        /** A job threw. */
        void fail(Throwable error);

        /** Returns whether it has a lane, in another crew, that does the work of one that {@link #wasRefused}. */
        default boolean hasLane() {
            return false;
        }
    }

    private WorkerGroup(
            Workers workers, Employer client, int limit, Supplier<Work> jobs, Workers.@Nullable Worker reserved) {
        this.workers = workers;
        this.client = client;
        this.limit = limit;
        this.jobs = jobs;
        this.reserved = reserved;
        watch = new TaskWatch(workers, client);
    }

    /** Returns a crew of one that takes its worker now, and keeps it until it is closed. */
    public static WorkerGroup reserving(Workers workers, Employer client, Work job) {
        return new WorkerGroup(workers, client, 1, () -> job, workers.reserve());
    }

    /** Returns a crew whose lanes hold a worker only while they have work. Each gets a job of its own. */
    public static WorkerGroup borrowing(Workers workers, Employer client, int limit, Supplier<Work> jobs) {
        return new WorkerGroup(workers, client, Math.min(limit, workers.threads()), jobs, null);
    }

    public boolean hasIdle() {
        return state < limit;
    }

    /** Returns whether fewer than this many lanes are queued or running, and the crew is open. */
    public boolean hasFewerThan(int lanes) {
        return state < lanes;
    }

    /** Returns whether some lane is queued or running. */
    public boolean hasLane() {
        return (state & ~CLOSED) > 0;
    }

    /** Returns whether a crew of one found the scheduler full, and has had no lane running since. */
    public boolean wasRefused() {
        return refused;
    }

    /**
     * Wakes one lane, and returns false if none is idle or the scheduler refuses it. The work must have been published
     * by a volatile write, or a fence.
     */
    public boolean wakeOne() {
        if (!tryJoin()) {
            return false;
        }
        WorkerLoop.Submission first = nextLane().start();
        // The caller may go on to block, and then a lane that is queued behind it is of no use.
        if (first == WorkerLoop.Submission.BEHIND_CALLER && tryJoin()) {
            nextLane().start();
        }
        return first != WorkerLoop.Submission.REFUSED;
    }

    private WorkerLoop nextLane() {
        WorkerLoop lane = only;
        if (lane == null) {
            lane = new WorkerLoop(this, jobs.get(), newLinger());
            if (limit == 1) {
                only = lane;
            }
        }
        return lane;
    }

    /** A lane that others stand in for gains nothing by lingering. */
    private @Nullable IdleSpin newLinger() {
        return limit > 1 ? null : reserved != null ? IdleSpin.forItems() : IdleSpin.forRoom();
    }

    /** Wakes a lane for an item that has arrived. */
    public void itemArrived() {
        if (!wakeOne()) {
            watch.checkScheduler();
        }
    }

    /** Tells the client at once if the scheduler has shut down while a lane was queued. */
    public void checkScheduler() {
        watch.checkScheduler();
    }

    /** Returns whether a lane has long been waiting for a thread. The client hears when this becomes true. */
    public boolean isOverdue() {
        return watch.isOverdue();
    }

    /** Returns whether some lane is running inside the call that woke it. */
    public boolean runsInline() {
        return inline > 0;
    }

    /** Returns whether the last task of a crew of one ran on the calling thread. Only a hint, for any other thread. */
    public boolean sharesThread() {
        WorkerLoop lane = only;
        return lane != null && lane.ranOn(Thread.currentThread());
    }

    /**
     * Clears a lane's interrupt flag ahead of a call of user code, as a pool does ahead of a task. Returns whether the
     * flag is owed to whoever lent the thread to an inline lane.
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
        if (interrupted && workers.isShutDown()) {
            Thread.currentThread().interrupt();
        }
        return interrupted;
    }

    /** Wakes no more lanes. Closing a Reactor worker interrupts its task, so busy lanes are left to close theirs. */
    public void close() {
        watch.close();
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
        Watchdog.afterRound(this::retry);
    }

    /**
     * The lanes that were left with the work may all be blocked, in the source or in a slow item. It adds one in each
     * round, until there is no work or no idle lane; but none behind one that is queued, as others need that room more.
     */
    private void retry() {
        if (jobs.get().hasWork() && (watch.isWaiting() || wakeOne())) {
            Watchdog.afterRound(this::retry);
        }
    }

    /**
     * Returns whether it was full a moment ago. Each refusal costs an exception, which some schedulers also log, so to
     * ask again for each item would swamp a server that is overloaded already.
     */
    boolean isSchedulerFull() {
        Long since = fullSince;
        return since != null && System.nanoTime() - since < Watchdog.ROUND_NANOS && !workers.isShutDown();
    }

    void setRefused(boolean isRefused) {
        if (refused != isRefused) {
            refused = isRefused;
        }
    }

    Workers.Worker openWorker() {
        return reserved != null ? reserved : workers.borrow();
    }

    /** A borrowed worker goes back first, so that the lane that is woken next can have its thread. */
    void leave(Workers.@Nullable Worker worker) {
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

    /** Takes the caller off the count of accepted lanes, unless it is the only one. */
    boolean tryUncountAccepted() {
        int seen = accepted;
        return seen > 1 && ACCEPTED.compareAndSet(this, seen, seen - 1);
    }

    void countInline(int change) {
        int unused = (int) INLINE.getAndAdd(this, change);
    }
}
