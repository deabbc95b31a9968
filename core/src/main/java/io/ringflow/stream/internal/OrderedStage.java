package io.ringflow.stream.internal;

import io.ringflow.internal.Handles;
import io.ringflow.internal.PaddedLong;
import io.ringflow.internal.Slots;
import io.ringflow.monitor.Metric;
import io.ringflow.stream.ErrorMode;
import io.ringflow.stream.OrderedOptions;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Set;

/**
 * The window that both ordered maps share. Items are numbered as they arrive, results land in the slot of that number
 * in any order, and the drain passes them on in order.
 *
 * <pre>
 * emitted  <=  claimed  <=  arrived  <=  requested  <=  emitted + window
 * </pre>
 *
 * <p>An input belongs to whoever moves {@code claimed} past it, and a stored result to the drain guard. A drain that
 * meets an empty slot marks it, and the job that finds the mark drains in turn. Jobs further back thus store their
 * results without touching any shared cursor, and still no result waits once its turn has come.
 */
abstract class OrderedStage<T, R> extends Stage<T, R> {
    /** The outcome of a job that has nothing to emit. */
    static final Object NOTHING = new Object();

    private static final Object AWAITED = new Object();
    private static final VarHandle CUTOFF = Handles.field(MethodHandles.lookup(), "cutoff", long.class);
    private static final Set<Metric> METRICS =
            Set.of(Metric.CAPACITY, Metric.HELD, Metric.IN_FLIGHT, Metric.AWAITED, Metric.DISCARDED);

    final Slots<T> inputs;
    final PaddedLong claimed = new PaddedLong();

    /** Written under the guard, after the result has left, so the window bounds results in transit too. */
    final PaddedLong emitted = new PaddedLong();

    private final Slots<Object> results;
    private final int window;
    final int refill;
    private final ErrorMode errorMode;

    /** The first position whose job must not start. It only falls. */
    private volatile long cutoff = Long.MAX_VALUE;

    OrderedStage(Host host, OrderedOptions options) {
        super(host);
        window = options.window();
        refill = Math.max(1, window / 4);
        errorMode = options.errors();
        inputs = new Slots<>(window);
        results = new Slots<>(window);
        results.setPlain(0, AWAITED);
    }

    /** Returns how many jobs are running. */
    abstract int inFlight();

    /** Stops the jobs from this position on that are running or set aside for a worker. */
    abstract void abortFrom(long position);

    /** Requests in batches, but rather takes what little room there is than leaves a free worker without an item. */
    @Override
    long shortfall(long requestedSoFar) {
        long room = emitted.getVolatile() + window - requestedSoFar;
        return room >= refill || (room > 0 && claimed.getVolatile() == requestedSoFar) ? room : 0;
    }

    @Override
    public final boolean delaysErrors() {
        return errorMode == ErrorMode.IN_ORDER;
    }

    /** Leaves an item to be claimed, or discards it after a stop. */
    final void enqueue(T item, long position) {
        inputs.prefetch(position, prefetchSpan(position));
        inputs.setPlain(position, item);
        // Pairs with the read before a claim, to publish the item. Volatile, to come before we look for a stop or
        // for an idle worker.
        arrived.setVolatile(position + 1);
        if (isStopped()) {
            drain(TimeSlice.ENDLESS);
        }
    }

    /**
     * Marks the slot after the head's ahead of time, which spares the drain an atomic update. The caller must know that
     * the job for that slot cannot start meanwhile. A mark that comes too early costs only a needless drain.
     */
    final void awaitSuccessorOf(long position) {
        if (window > 1 && emitted.getAcquire() == position) {
            results.setRelease(position + 1, AWAITED);
        }
    }

    final boolean mayStart(long position) {
        return position < cutoff;
    }

    /** Returns the outcome to {@link #complete} a failed job with, having halted whatever the error mode says. */
    final Object failed(long position, Throwable thrown, Object item) {
        Throwable error = itemFailed(thrown, item);
        if (error == null) {
            return NOTHING;
        }
        if (errorMode == ErrorMode.FAIL_FAST) {
            fail(error);
            return NOTHING;
        }
        haltFrom(position + 1);
        return new Failure(error);
    }

    @Override
    final void halt() {
        haltFrom(0);
    }

    private void haltFrom(long position) {
        long current = cutoff;
        while (position < current && !CUTOFF.compareAndSet(this, current, position)) {
            current = cutoff;
        }
        cancelSource();
        abortFrom(position);
    }

    /** Takes a job's outcome: its result, {@link #NOTHING}, or what {@link #failed} returned. Drains if it is awaited. */
    final Drain complete(long position, Object outcome, TimeSlice slice) {
        if (results.getAcquire(position) == AWAITED && guard.tryEnter()) {
            if (isStopped() || position != emitted.getPlain() || !tryPassOn(position, outcome)) {
                results.setPlain(position, outcome);
            }
            return drainEntered(slice);
        }
        // Pairs with the drain's read of the slot: protects the result's fields.
        boolean awaited = results.getAndSet(position, outcome) == AWAITED;
        return awaited || isStopped() ? drain(slice) : Drain.DELEGATED;
    }

    @Override
    final boolean advance(TimeSlice slice) {
        for (long position = emitted.getPlain(); !isStopped(); position++) {
            Object outcome = results.getAcquire(position);
            if (outcome == null) {
                outcome = results.fillIfEmpty(position, AWAITED);
            }
            if (outcome == null || outcome == AWAITED) {
                if (isSourceDone() && position == arrived.getVolatile()) {
                    finish(takeSourceError());
                }
                return false;
            }
            if (!tryPassOn(position, outcome)) {
                return false;
            }
            if (slice.emitted()) {
                return true;
            }
        }
        return false;
    }

    /** Only results need demand. */
    @SuppressWarnings("unchecked")
    private boolean tryPassOn(long position, Object outcome) {
        if (outcome instanceof Failure failure) {
            results.setPlain(position, null);
            finish(failure.error());
            return true;
        }
        if (outcome != NOTHING && !canEmit()) {
            return false;
        }
        results.setPlain(position, null);
        if (outcome != NOTHING) {
            emit((R) outcome);
        }
        // Pairs with the feeder's read: both slots are empty before the next lap's item is requested.
        emitted.setRelease(position + 1);
        return true;
    }

    @Override
    final void discardHeld() {
        abortFrom(0);
        discardUnclaimed();
        for (long position = emitted.getPlain(), end = arrived.getVolatile(); position < end; position++) {
            Object outcome = results.getVolatile(position);
            if (outcome != null && outcome != AWAITED) {
                results.setPlain(position, null);
                discardOutcome(outcome);
            }
        }
    }

    private void discardUnclaimed() {
        while (true) {
            long from = claimed.getVolatile();
            long end = arrived.getVolatile();
            if (from >= end || claimed.compareAndSet(from, end)) {
                discardInputs(from, end);
                return;
            }
        }
    }

    final void discardInputs(long from, long end) {
        for (long position = from; position < end; position++) {
            discard(inputs.take(position));
        }
    }

    private void discardOutcome(Object outcome) {
        if (outcome instanceof Failure failure) {
            dropError(failure.error());
        } else if (outcome != NOTHING) {
            discard(outcome);
        }
    }

    @Override
    public final Set<Metric> metrics() {
        return METRICS;
    }

    @Override
    public final long read(Metric metric) {
        return switch (metric) {
            case CAPACITY -> window;
            case HELD -> isStopped() ? inFlight() : Math.max(0, arrived.getVolatile() - emitted.getVolatile());
            case IN_FLIGHT -> inFlight();
            case AWAITED -> isStopped() ? -1 : emitted.getVolatile();
            default -> super.read(metric);
        };
    }

    private record Failure(Throwable error) {}
}
