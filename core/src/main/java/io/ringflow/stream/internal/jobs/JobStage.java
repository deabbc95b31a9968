package io.ringflow.stream.internal.jobs;

import io.ringflow.internal.GrowingSlots;
import io.ringflow.internal.Handles;
import io.ringflow.internal.timing.TimeSlice;
import io.ringflow.monitor.Metric;
import io.ringflow.stream.ErrorMode;
import io.ringflow.stream.OrderedOptions;
import io.ringflow.stream.internal.flow.Stage;
import io.ringflow.stream.internal.flow.StageContext;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The window of a stage that runs a job for each item, and what a failure or a stop does to it. Items are numbered as
 * they arrive, outcomes are stored by number in any order, and the drain passes them on in order.
 *
 * <pre>
 * emitted  &lt;=  claimed  &lt;=  arrived  &lt;=  requested  &lt;=  emitted + window
 * </pre>
 *
 * <p>An input belongs to whoever moves {@code claimed} past it, and a stored outcome to the drain guard.
 */
public abstract class JobStage<T, R> extends Stage<T, R> {
    /** The outcome of a job that has nothing to emit. */
    public static final Object NOTHING = new Object();

    /**
     * The outcome of a failure that another one stands for. Nothing passes it: that other one is about to stop the
     * stage.
     */
    private static final Object SUPERSEDED = new Object();

    private static final long NEVER = Long.MAX_VALUE;
    private static final VarHandle CUTOFF = Handles.field(MethodHandles.lookup(), "cutoff", long.class);
    private static final VarHandle FIRST_FAILURE = Handles.field(MethodHandles.lookup(), "firstFailure", long.class);
    private static final VarHandle REPORTED = Handles.field(MethodHandles.lookup(), "reported", boolean.class);
    private static final Set<Metric> METRICS = metricsWith(Metric.IN_FLIGHT, Metric.AWAITED);

    /** An item until it is claimed. From then until its outcome has left, the slot is its job's to use. */
    public final GrowingSlots<Object> inputs;

    public final int concurrency;
    public final int window;
    public final boolean paced;
    private final boolean inOrder;

    /** The first position whose job must not start. It only falls. */
    private volatile long cutoff;

    /** The lowest position whose failure waits for its turn. */
    private volatile long firstFailure;

    /** Whoever sets this signals or drops a job's error, which stands for all the others. The stage is then ending. */
    private volatile boolean reported;

    @SuppressWarnings("this-escape") // The handles only store fields.
    protected JobStage(StageContext host, OrderedOptions options) {
        super(host);
        concurrency = options.concurrency();
        window = options.window();
        paced = options.paced();
        inOrder = options.errors() == ErrorMode.IN_ORDER;
        inputs = new GrowingSlots<>(window);
        // Plain, as a volatile write is a fence that each short stream would pay for.
        CUTOFF.set(this, NEVER);
        FIRST_FAILURE.set(this, NEVER);
    }

    /** Returns how many jobs are running. */
    protected abstract long inFlight();

    final StageContext host() {
        return host;
    }

    /** Returns the most that is asked for at a time, by a stage that asks in batches. */
    public final int refill() {
        return Math.max(1, window / 4);
    }

    /** Requests in batches, but rather takes what little room there is than leaves a free place without an item. */
    public final long batched(long room, long batch, long requestedSoFar) {
        return room >= batch || cursors.claimed() == requestedSoFar ? room : 0;
    }

    @Override
    public final boolean delaysErrors() {
        return inOrder;
    }

    /** Leaves an item to be claimed, or discards it after a stop. */
    public final void enqueue(Object item, long position) {
        inputs.setPlain(position, item);
        // Pairs with the read before a claim, to publish the item. Volatile, to come before we look for a stop or
        // for an idle worker.
        cursors.setArrived(position + 1);
        if (isStopped()) {
            drain(TimeSlice.ENDLESS);
        }
    }

    @SuppressWarnings("unchecked") // A claimed slot holds its input until the claimer takes it.
    protected final T takeInput(long position) {
        return (T) Objects.requireNonNull(inputs.poll(position));
    }

    public final boolean mayStart(long position) {
        return position < cutoff;
    }

    /** Returns whether another item's failure is signalled in place of any at this position. */
    final boolean isSuperseded(long position) {
        return inOrder ? position > firstFailure : reported;
    }

    /** A job that was cut off may fail for that very reason, so it does not count. */
    public final void countFailure(long position) {
        // Whoever has won a stop may not have lowered the cutoff yet.
        if (mayStart(position) && !isStopped()) {
            countFailure();
        }
    }

    /** Takes a failure whose result nobody wanted. It is counted like any such result, and not reported. */
    final Object discardFailure() {
        host.counters().add(Metric.DISCARDED, 1);
        return SUPERSEDED;
    }

    /** Returns the outcome of a job whose function threw, having halted whatever the error mode says. */
    public final Object threw(long position, Throwable thrown, Object item) {
        countFailure(position);
        return isSuperseded(position) ? discardFailure() : failed(position, itemFailed(thrown, item));
    }

    /** As {@link #threw}, for the error that the host made of it: null skips the item. */
    final Object failed(long position, @Nullable Throwable error) {
        if (error == null) {
            return NOTHING;
        }
        if (inOrder) {
            lower(FIRST_FAILURE, position);
            haltFrom(position + 1);
            return new Failure(error);
        }
        if (!tryReport()) {
            return discardFailure();
        }
        fail(error);
        return NOTHING;
    }

    /**
     * Takes the error of a job whose turn will never come. A cancel may bring one from each job, and exactly one is
     * reported: the failure at {@code firstFailure} is never superseded, so it gives way only to one that was reported.
     */
    final void dropFailure(long position, Throwable error) {
        if (!isSuperseded(position) && tryReport()) {
            dropError(error);
        } else {
            discardFailure();
        }
    }

    private boolean tryReport() {
        return REPORTED.compareAndSet(this, false, true);
    }

    @Override
    protected final void halt() {
        haltFrom(0);
    }

    /**
     * Aborts the jobs that this call cuts off, so no position is visited twice. A job publishes itself and then looks at
     * the cutoff: we find it, or it finds this.
     */
    private void haltFrom(long position) {
        long end = Math.min(lower(CUTOFF, position), cursors.arrived());
        cancelSource();
        abortJobs(position, end);
    }

    /** Aborts the running jobs from one position up to another, which may be lower. Any thread may call it. */
    protected void abortJobs(long from, long end) {
        for (long next = Math.max(from, cursors.emitted()); next < end; next++) {
            if (inputs.getVolatile(next) instanceof Running job && job.position() == next) {
                job.abort();
            }
        }
    }

    /** Lowers a field to at most this position, and returns what it was. */
    private long lower(VarHandle field, long position) {
        long before;
        do {
            before = (long) field.getVolatile(this);
        } while (position < before && !field.compareAndSet(this, before, position));
        return before;
    }

    /** Returns whether the outcome is that of a job that failed, and was not skipped. */
    public static boolean isFailure(Object outcome) {
        return outcome == SUPERSEDED || outcome instanceof Failure;
    }

    /** Returns whether the outcome can leave now, if it is the next. Only results need demand. */
    public final boolean canPassOn(Object outcome) {
        if (outcome == NOTHING || outcome instanceof Failure) {
            return !isStopped();
        }
        return outcome != SUPERSEDED && canEmit();
    }

    /** Passes on the next outcome, under the guard, after {@link #canPassOn}. Its slots must be empty by now. */
    @SuppressWarnings("unchecked")
    public final void passOn(long position, Object outcome) {
        if (outcome instanceof Failure failure) {
            if (tryReport()) {
                finish(failure.error());
            } else {
                discardFailure();
            }
            return;
        }
        if (outcome != NOTHING) {
            emit((R) outcome);
        }
        // After the result has left, so that the window bounds results in transit too. Pairs with the reads of the
        // feeder and the source: the slots are empty before the next lap uses them.
        cursors.releaseEmitted(position + 1);
    }

    /** For a drain that has found no outcome at this position. */
    public final void finishIfLast(long position) {
        if (isSourceDone() && position == cursors.arrived()) {
            finish(takeSourceError());
        }
    }

    protected final void discardUnclaimed() {
        long from;
        long end;
        do {
            from = cursors.claimed();
            end = cursors.arrived();
        } while (from < end && !cursors.tryClaim(from, end));
        for (long position = from; position < end; position++) {
            discard(takeInput(position));
        }
    }

    public final void discardOutcome(long position, Object outcome) {
        if (outcome instanceof Failure failure) {
            dropFailure(position, failure.error());
        } else if (outcome != NOTHING && outcome != SUPERSEDED) {
            discard(outcome);
        }
    }

    @Override
    public Set<Metric> metrics() {
        return METRICS;
    }

    @Override
    public long read(Metric metric) {
        return switch (metric) {
            case CAPACITY -> window;
            case HELD -> isStopped() ? inFlight() : Math.max(0, cursors.arrived() - cursors.emitted());
            case IN_FLIGHT -> inFlight();
            case AWAITED -> isStopped() ? -1 : cursors.emitted();
            default -> super.read(metric);
        };
    }

    private record Failure(Throwable error) {}
}
