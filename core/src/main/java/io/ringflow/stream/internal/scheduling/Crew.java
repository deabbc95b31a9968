package io.ringflow.stream.internal.scheduling;

import io.ringflow.internal.Handles;
import io.ringflow.internal.timing.FairYield;
import io.ringflow.internal.timing.Linger;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Up to a limit of {@link Lane}s that stand in for each other. A lane exists only while it has work, so an idle crew is
 * just a count, and waking costs the same at any limit.
 *
 * <p>No wake-up is lost: a lane leaves the count and then looks for work once more, and a thread that brings work
 * publishes it and then looks at the count.
 */
public final class Crew {
    private static final int CLOSED = 1 << 30;
    private static final VarHandle STATE = Handles.field(MethodHandles.lookup(), "state", int.class);
    private static final VarHandle INLINE = Handles.field(MethodHandles.lookup(), "inline", int.class);

    final Employer client;
    final TaskWatch watch;
    final FairYield fairness = new FairYield();
    final Workers workers;
    private final Supplier<Job> jobs;
    private final int limit;

    /** The worker of a crew that keeps one. Whoever leaves the crew closed and empty closes it. */
    private final Workers.@Nullable Worker reserved;

    /** The lanes that are queued or running, plus {@code CLOSED}. While all are, a wake-up costs one read of this. */
    private volatile int state;

    /** The lanes that are running inside the call that woke them, as an immediate executor has it. */
    private volatile int inline;

    /** The lane of a crew of one, kept for what it has learned about lingering. Owned by whoever has the place. */
    private @Nullable Lane only;

    /** Whom a crew works for. */
    public interface Employer extends Client {
        /** A job threw. */
        void fail(Throwable error);
    }

    private Crew(Workers workers, Employer client, int limit, Supplier<Job> jobs, Workers.@Nullable Worker reserved) {
        this.workers = workers;
        this.client = client;
        this.limit = limit;
        this.jobs = jobs;
        this.reserved = reserved;
        watch = new TaskWatch(workers, client);
    }

    /** Returns a crew of one that takes its worker now, and keeps it until it is closed. */
    public static Crew reserving(Workers workers, Employer client, Job job) {
        return new Crew(workers, client, 1, () -> job, workers.reserve());
    }

    /** Returns a crew whose lanes hold a worker only while they have work. Each gets a job of its own. */
    public static Crew borrowing(Workers workers, Employer client, int limit, Supplier<Job> jobs) {
        return new Crew(workers, client, Math.min(limit, workers.threads()), jobs, null);
    }

    public boolean hasIdle() {
        return state < limit;
    }

    /** Returns whether fewer than this many lanes are queued or running, and the crew is open. */
    public boolean hasFewerThan(int lanes) {
        return state < lanes;
    }

    /** Wakes one lane if any is idle. The work must have been published by a volatile write, or a fence. */
    public boolean wakeOne() {
        if (!tryJoin()) {
            return false;
        }
        // The caller may go on to block, and then a lane that is queued behind it is of no use.
        if (!nextLane().start() && tryJoin()) {
            nextLane().start();
        }
        return true;
    }

    private Lane nextLane() {
        Lane lane = only;
        if (lane == null) {
            lane = new Lane(this, jobs.get(), newLinger());
            if (limit == 1) {
                only = lane;
            }
        }
        return lane;
    }

    /** A lane that others stand in for gains nothing by lingering. */
    private @Nullable Linger newLinger() {
        return limit > 1 ? null : reserved != null ? Linger.forItems() : Linger.forRoom();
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
        Lane lane = only;
        return lane != null && lane.ranOn(Thread.currentThread());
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

    void countInline(int change) {
        int unused = (int) INLINE.getAndAdd(this, change);
    }
}
