package io.ringflow.stream.internal.ordered;

import io.ringflow.internal.GrowingSlots;
import io.ringflow.internal.timing.TimeSlice;
import io.ringflow.stream.OrderedOptions;
import io.ringflow.stream.internal.flow.StageContext;
import io.ringflow.stream.internal.jobs.LaneStage;
import io.ringflow.stream.internal.jobs.Running;
import io.ringflow.stream.internal.scheduling.Work;
import io.ringflow.stream.internal.scheduling.Workers;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Subscription;

/**
 * {@code mapOrdered}: lanes take a place, claim a run of items, and map them.
 *
 * <p>A run only sets items aside. A lane with nothing to do steals from the others' runs, and goes idle only when no
 * item can be started; each arrival, and each new run, wakes idle lanes. So no item waits behind a slow one while a
 * place is free.
 *
 * <p>A drain that meets an empty slot marks it, and the job that finds the mark drains in turn. Jobs further back thus
 * store their results without touching any shared cursor, and still no result waits once its turn has come.
 * After a stop the drain sweeps each slot once, and marks it so. A job that finds that mark discards its own outcome.
 *
 * <p>A paced stage asks only for items that it may start. With a {@link ReadAhead} it asks for more, and paces its
 * claims instead.
 */
public final class MapStage<T, R> extends LaneStage<T, R> implements Running.Holder {
    private static final int MAX_RUN = 1024;
    private static final Object AWAITED = new Object();
    private static final Object SWEPT = new Object();

    private final int maxRun;

    /** Apart from the inputs, so that the drain and the source share no cache line. */
    private final GrowingSlots<Object> results;

    private final OpenRuns openRuns = new OpenRuns();

    /** Null if the user has given a concurrency. */
    private final @Nullable ReadAhead readAhead;

    /** The first position whose result slot has not been swept. Owned by the guard. */
    private long swept;

    public MapStage(
            StageContext host,
            Function<? super T, ? extends R> mapper,
            Workers workers,
            OrderedOptions options,
            boolean readsAhead) {
        super(host, mapper, workers, options);
        readAhead = readsAhead ? new ReadAhead() : null;
        maxRun = Math.max(1, Math.min(MAX_RUN, window / 2 / Math.min(places, workers.threads())));
        results = new GrowingSlots<>(window);
        results.setPlain(0, AWAITED);
    }

    @Override
    protected Work newJob() {
        return new MapJob();
    }

    @Override
    protected long toRequest(long requestedSoFar) {
        long limit = cursors.emitted() + window;
        long extra = allowance();
        int ahead = readAhead != null ? readAhead.items() : 0;
        if (paced) {
            limit = Math.min(limit, freedPlaces(cursors.claimed()) + Math.max(concurrency + extra, ahead));
        }
        return batched(limit - requestedSoFar, Math.max(batch(extra), ahead / 2), requestedSoFar);
    }

    @Override
    protected void requestFrom(Subscription source, long count) {
        if (readAhead != null) {
            readAhead.requesting(cursors.arrived());
        }
        super.requestFrom(source, count);
    }

    /** Returns how many items a lane that has a place may claim, from this position on. It may be negative. */
    private long claimable(long from) {
        long arrived = cursors.arrived() - from;
        if (readAhead == null) {
            return arrived;
        }
        long freePlaces = cursors.emitted() + concurrency - from;
        return Math.min(arrived, allowance() + (cursors.isWaiting() ? Math.max(1, freePlaces) : freePlaces));
    }

    /** With items read ahead, a freed place may be what one of them is waiting for. */
    @Override
    protected boolean hasUseForIdleLane() {
        return hasIdleLane() && ((readAhead != null && canStart()) || isRequestDue(crew));
    }

    @Override
    protected void accept(T item, long position) {
        if (inputs.needsRoom(position)) {
            long done = cursors.emitted();
            inputs.makeRoom(position, done);
            results.makeRoom(position, done);
        }
        enqueue(item, position);
        itemArrived();
    }

    /** Passes the outcome on if it is the awaited one and the guard is free. If so, the caller now holds the guard. */
    private boolean tryEnterWith(long position, Object outcome) {
        if (results.getVolatile(position) != AWAITED || !cursors.tryEnter()) {
            return false;
        }
        cursors.releaseWaiting(false);
        if (canPassOn(outcome)) {
            results.setPlain(position, null);
            passOn(position, outcome);
        } else {
            store(position, outcome);
        }
        return true;
    }

    /** Leaves an outcome for the drain, and returns whether that is waiting for it. */
    private boolean store(long position, Object outcome) {
        // Pairs with the drain's read of the slot, and with the sweep: protects the result's fields.
        Object before = results.getAndSet(position, outcome);
        if (before == SWEPT) {
            results.setPlain(position, null);
            discardOutcome(position, outcome);
        }
        return before == AWAITED;
    }

    @Override
    protected boolean advance(TimeSlice slice) {
        for (long position = cursors.emitted(); !isStopped(); position++) {
            Object outcome = results.getVolatile(position);
            if (outcome == null) {
                outcome = results.fillIfEmpty(position, AWAITED);
            }
            if (outcome == null || outcome == AWAITED) {
                await(position);
                return false;
            }
            cursors.releaseWaiting(false);
            if (!canPassOn(outcome)) {
                return false;
            }
            results.setPlain(position, null);
            passOn(position, outcome);
            if (slice.emitted()) {
                return true;
            }
        }
        return false;
    }

    private void await(long position) {
        boolean waiting = canEmit();
        cursors.releaseWaiting(waiting);
        if (readAhead != null && waiting && position == cursors.arrived() && position < cursors.requested()) {
            readAhead.ranDry(position, cursors.isRequesting());
        }
        finishIfLast(position);
    }

    /** Items set aside behind a failure that waits its turn are discarded by the lanes, as they reach them. */
    @Override
    protected void discardHeld() {
        for (Run run; (run = openRuns.steal()) != null; ) {
            for (long position; (position = run.takeFirst()) != Run.NONE; ) {
                discard(takeInput(position));
            }
        }
        discardUnclaimed();
        swept = Math.max(swept, cursors.emitted());
        for (long end = cursors.arrived(); swept < end; swept++) {
            Object outcome = results.getAndSet(swept, SWEPT);
            if (outcome != null && outcome != AWAITED) {
                discardOutcome(swept, outcome);
            }
        }
    }

    @Override
    protected boolean hasItem() {
        return claimable(cursors.claimed()) > 0 || !openRuns.isEmpty();
    }

    @Override
    public void hold(long position, @Nullable Running job) {
        inputs.setRelease(position, job);
    }

    private final class MapJob extends LaneJob {
        /** Set while this lane has a place. It keeps both across a yield, so that one place maps in order. */
        private @Nullable Run run;

        @Override
        public boolean isMidway() {
            return run != null;
        }

        @Override
        protected boolean mapSome(TimeSlice slice) {
            Run current = run != null ? run : takeRun(slice);
            if (current != null) {
                mapRun(current, slice);
            }
            return current != null;
        }

        @Override
        public void beforeIdle() {
            if (run != null) {
                leavePlace();
            }
        }

        private @Nullable Run takeRun(TimeSlice slice) {
            if (!canStart() || !cursors.tryAddBusy(places)) {
                return null;
            }
            Run taken = claim(slice);
            if (taken == null && (taken = openRuns.steal()) == null) {
                leavePlace();
                return null;
            }
            run = taken;
            share(taken);
            return taken;
        }

        private void leavePlace() {
            run = null;
            cursors.addBusy(-1);
        }

        private @Nullable Run claim(TimeSlice slice) {
            while (true) {
                long from = cursors.claimed();
                int count = (int) Math.min(claimable(from), slice.runLength(maxRun));
                if (count <= 0) {
                    return null;
                }
                if (cursors.tryClaim(from, from + count)) {
                    return new Run(from, count);
                }
            }
        }

        /** Until the run is open nobody else can see its items, and others may have gone idle meanwhile. */
        private void share(Run taken) {
            int spare = taken.size() - 1;
            if (spare > 0) {
                openRuns.add(taken);
            }
            // Inline, another lane would only run further down this stack.
            if (!crew.runsInline()) {
                for (spare = Math.min(spare, places - 1); spare > 0 && hasIdleLane() && crew.wakeOne(); spare--) {}
                // Claiming the last item that was requested makes even a small request due.
                wakeForRoom();
            }
        }

        private void mapRun(Run current, TimeSlice slice) {
            for (long position = current.takeFirst(); position != Run.NONE; ) {
                position = mapItem(position, current, slice);
            }
            if (current.size() == 0) {
                leavePlace();
            }
        }

        /** Returns the next position of the run, having taken it, unless the run or the slice is over. */
        private long mapItem(long position, Run current, TimeSlice slice) {
            Object outcome = map(position, takeInput(position), MapStage.this, slice);
            if (!tryEnterWith(position, outcome)) {
                if (store(position, outcome)) {
                    note(drain(slice));
                }
            } else if (cursors.emitted() > position && !isStopped()) {
                return takeNextAndLeave(current, slice);
            } else {
                note(drainEntered(slice));
            }
            return takeNext(current, slice);
        }

        /** The next job is ours before we mark its slot, so the mark races with nothing, and needs no atomic update. */
        private long takeNextAndLeave(Run current, TimeSlice slice) {
            long next = takeNext(current, slice);
            if (next != Run.NONE) {
                results.setPlain(next, AWAITED);
                cursors.releaseWaiting(canEmit());
            }
            // With the next job still to run, a round of the drain would find nothing, unless it was signalled.
            if (next == Run.NONE || !cursors.tryLeave()) {
                note(drainEntered(slice));
            }
            if (next != Run.NONE && current.size() == 0 && !crew.runsInline()) {
                // Others may have found nothing to steal, and gone idle, before the drain left the subscriber waiting.
                wakeForRoom();
            }
            return next;
        }

        /** After a stop the run is discarded without a break: it may have opened too late for the sweep. */
        private long takeNext(Run current, TimeSlice slice) {
            return slice.mapped() && !isStopped() ? Run.NONE : current.takeFirst();
        }
    }
}
