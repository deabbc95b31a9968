package io.ringflow.stream.internal.map;

import io.ringflow.internal.spi.InnerSubscriber;
import io.ringflow.internal.spi.StageContext;
import io.ringflow.internal.timing.TimeSlice;
import io.ringflow.monitor.Metric;
import io.ringflow.stream.internal.flow.Stage;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;

/**
 * {@code flatMapOrdered}, {@code flatMapOrderedByKey} and {@code flatMapByKey}: each job has at most one value.
 *
 * <p>It has no thread. Every job that ends drains, and a drain may free permits, so whoever leaves the drain guard goes on
 * to start jobs and then to request. A drain emits all that is ready first, because the source may block. So a job that
 * finds another thread draining makes the request for it, or a slow subscriber would leave the freed permits idle.
 */
public final class FlatMapStage<T, R> extends Stage<T, R> implements InnerStarter.Jobs<R> {
    private final Window<T, R> window;
    private final Results results;
    private final InnerPermits permits;
    private final InnerStarter<T, R> starter;

    public FlatMapStage(
            StageContext context,
            MapSettings<T> settings,
            Function<? super T, ? extends Publisher<? extends R>> mapper) {
        super(context, settings.metrics(), settings.delaysErrors());
        window = new Window<>(this, settings);
        results = settings.ordered() ? new JobSlotResults(window) : new FinishOrderResults(window);
        permits = new InnerPermits(window);
        starter = new InnerStarter<>(window, permits, mapper, this);
    }

    @Override
    protected long toRequest(long requestedSoFar) {
        return permits.toRequest(requestedSoFar);
    }

    @Override
    protected void accept(T item, long position) {
        if (starter.accept(item, position) && tryRequest()) {
            startAndRequest();
        }
    }

    @Override
    protected void signal() {
        if (drain(TimeSlice.ENDLESS) != Drain.DELEGATED) {
            startAndRequest();
        }
    }

    private void startAndRequest() {
        while (starter.startQueued() && tryRequest()) {}
    }

    /** A call from within {@code onNext} leaves the request to the drain that is further up its stack. */
    private boolean tryRequest() {
        return isRequestDue() && !guard.isWorkingThread() && requestMore() > 0;
    }

    @Override
    protected boolean emitReady(TimeSlice slice) {
        for (Object outcome; (outcome = results.peek()) != null; ) {
            if (!window.canPassOn(outcome)) {
                return false;
            }
            results.remove(outcome);
            passOn(outcome);
        }
        if (window.onNoOutcome()) {
            permits.subscriberIsWaiting();
        }
        return false;
    }

    private void passOn(Object outcome) {
        guard.setWorking(true);
        window.passOn(outcome);
        guard.setWorking(false);
        permits.emitted(outcome);
    }

    @Override
    public InnerSubscriber<R> create(InnerSubscriber.Parent<R> parent, long position, Object admitted) {
        InnerSubscriber<R> job = context.newInner(parent, position, admitted);
        if (window.keys != null) {
            window.show(position, (Entry) admitted, job);
        } else if (position == output.emitted()) {
            window.items.showFirst(job);
        } else {
            window.show(position, null, job);
        }
        return job;
    }

    @Override
    public void ended(long position, @Nullable Entry entry, Object outcome, boolean withinStart) {
        if (!(withinStart && tryEmitAlone(position, entry, outcome))) {
            deliver(position, entry, outcome, withinStart);
        }
        // If the starter's guard is held further up this stack, its holder goes on from here.
        if (!withinStart || !starter.isGuarded()) {
            startAndRequest();
        }
    }

    /**
     * The short way for a plain result that comes at once, as from a cache, with nothing else in the window. It has no
     * rival for its turn, and a round of the drain would find nothing after it, unless that was signalled.
     */
    @SuppressWarnings("unchecked") // It is what the job returned.
    private boolean tryEmitAlone(long position, @Nullable Entry entry, Object outcome) {
        boolean alone = position == output.emitted() && position + 1 == input.arrived();
        if (!alone || window.weight != null || !Outcomes.isValue(outcome) || !guard.tryEnter()) {
            return false;
        }
        if (!canEmit()) {
            store(position, entry, outcome, true, true);
            drainHoldingGuard(TimeSlice.ENDLESS);
            return true;
        }
        if (entry == null) {
            window.items.clearFirst(position);
        }
        freeKey(entry, outcome, true);
        guard.setWorking(true);
        output.releaseWaiting(false);
        emit((R) outcome);
        guard.setWorking(false);
        output.releaseEmitted(position + 1);
        permits.emitted(permits.finish(outcome, true));
        output.releaseWaiting(canEmit());
        if (isSourceDone() || isStopped() || !guard.tryLeave()) {
            drainHoldingGuard(TimeSlice.ENDLESS);
        }
        return true;
    }

    /** Passes an outcome on if it can, or else stores it, and drains. */
    private void deliver(long position, @Nullable Entry entry, Object outcome, boolean withinStart) {
        // A key's next job starts before the subscriber is called, since that may be slow and a start is quick.
        boolean startsSuccessor = !withinStart && entry != null && entry.hasSuccessor();
        if (startsSuccessor || !results.tryTakeGuardIfNext(position, outcome)) {
            store(position, entry, outcome, false, withinStart);
            if (startsSuccessor) {
                starter.startQueued();
            }
            drain(TimeSlice.ENDLESS);
            return;
        }
        if (window.canPassOn(outcome)) {
            freeKey(entry, outcome, withinStart);
            passOn(permits.finish(outcome, true));
        } else {
            store(position, entry, outcome, true, withinStart);
        }
        drainHoldingGuard(TimeSlice.ENDLESS);
    }

    /** The outcome goes first, to stay ahead of its successor's. But the successor has the first claim to its permit. */
    private void store(long position, @Nullable Entry entry, Object outcome, boolean inTurn, boolean withinStart) {
        if (entry == null) {
            results.add(position, permits.finish(outcome, inTurn));
            return;
        }
        permits.withhold(1);
        results.add(position, permits.finish(outcome, inTurn));
        freeKey(entry, outcome, withinStart);
        permits.withhold(-1);
    }

    /** Entries park only under the starter's guard, which a job that ends within its start has. */
    private void freeKey(@Nullable Entry entry, Object outcome, boolean withinStart) {
        if (entry != null) {
            KeyOrder keys = Objects.requireNonNull(window.keys);
            Entry successor = keys.end(entry, outcome, withinStart);
            if (successor != null) {
                keys.makeReady(successor);
            }
        }
    }

    @Override
    protected void stopInput() {
        window.cutOffFrom(0);
    }

    @Override
    protected void discardHeld() {
        window.discardInputs();
        results.discardAll();
    }

    @Override
    public long read(Metric metric) {
        return window.read(metric, starter::running, results::hasNext);
    }
}
