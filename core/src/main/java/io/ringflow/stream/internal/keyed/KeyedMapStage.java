package io.ringflow.stream.internal.keyed;

import io.ringflow.internal.timing.TimeSlice;
import io.ringflow.monitor.Metric;
import io.ringflow.stream.OrderedOptions;
import io.ringflow.stream.internal.flow.StageContext;
import io.ringflow.stream.internal.jobs.LaneStage;
import io.ringflow.stream.internal.scheduling.Work;
import io.ringflow.stream.internal.scheduling.Workers;
import java.util.Set;
import java.util.function.Function;

/**
 * {@code mapOrderedByKey} and {@code mapByKey}. A lane takes one item at a time, so that the earliest always starts.
 * Before each call of user code it wakes another if there is more to do, and that one wakes the next.
 */
public final class KeyedMapStage<T, R> extends LaneStage<T, R> {
    private final KeyedWindow<T> keyed;

    public KeyedMapStage(
            StageContext host,
            Keying<T> keying,
            Function<? super T, ? extends R> mapper,
            Workers workers,
            OrderedOptions options) {
        super(host, mapper, workers, options);
        keyed = new KeyedWindow<>(this, cursors, keying, null);
    }

    @Override
    protected Work newJob() {
        return new KeyedJob();
    }

    @Override
    protected long toRequest(long requestedSoFar) {
        long extra = allowance();
        long limit = keyed.requestLimit(freedPlaces(keyed.dispatcher.started()) + concurrency + extra);
        return batched(limit - requestedSoFar, batch(extra), requestedSoFar);
    }

    /**
     * Items that were read while the subscriber waited do not run on once it has stopped, except the one it needs next.
     */
    private long startLimit() {
        if (!paced || cursors.isWaiting()) {
            return Long.MAX_VALUE;
        }
        long next = cursors.emitted();
        long limit = next + concurrency + allowance();
        return keyed.dispatcher.isFirstReleased(next) ? Math.max(limit, keyed.dispatcher.started() + 1) : limit;
    }

    @Override
    public boolean callsUserCodeOnArrival() {
        return true;
    }

    @Override
    protected void accept(T item, long position) {
        keyed.enqueue(keyed.admit(item, position));
        itemArrived();
    }

    @Override
    protected boolean hasItem() {
        return keyed.dispatcher.canTake(startLimit());
    }

    /** Here a freed place may be what an item is waiting for. */
    @Override
    protected boolean hasUseForIdleLane() {
        return hasIdleLane() && (canStart() || isRequestDue(crew));
    }

    @Override
    protected boolean advance(TimeSlice slice) {
        return keyed.outcomes.advance(slice);
    }

    @Override
    protected void abortJobs(long from, long end) {
        keyed.abortJobs(from, end);
    }

    @Override
    protected void discardHeld() {
        keyed.outcomes.discardHeld();
    }

    @Override
    public Set<Metric> metrics() {
        return keyed.metrics();
    }

    @Override
    public long read(Metric metric) {
        return keyed.read(metric, super.read(metric));
    }

    private final class KeyedJob extends LaneJob {
        @Override
        protected boolean mapSome(TimeSlice slice) {
            if (!canStart() || !cursors.tryAddBusy(places)) {
                return false;
            }
            // Looking for a due request costs as much as a cheap item, so those are mapped many to a step.
            for (int left = slice.runLength(refill()); left > 0 && mapNext(slice) && !slice.mapped(); left--) {}
            cursors.addBusy(-1);
            return true;
        }

        @SuppressWarnings("unchecked") // An entry holds an input, unless it was refused.
        private boolean mapNext(TimeSlice slice) {
            Entry entry = keyed.dispatcher.take(startLimit());
            if (entry == null) {
                return false;
            }
            if (needsHelp()) {
                crew.wakeOne();
            }
            Object item = entry.takeItem();
            Object outcome = item instanceof Entry.Refused refused
                    ? refused.outcome()
                    : map(entry.position, (T) item, entry, slice);
            deliver(entry, keyed.end(entry, outcome), outcome, slice);
            return true;
        }

        /**
         * A lane that is woken may take this one's core, so the outcome is first left where that lane's drain finds it.
         */
        private void deliver(Entry entry, long turn, Object outcome, TimeSlice slice) {
            if (needsHelp()) {
                keyed.outcomes.store(entry, turn, outcome);
                crew.wakeOne();
                note(drain(slice));
            } else {
                note(keyed.outcomes.deliver(entry, turn, outcome) ? drainEntered(slice) : drain(slice));
            }
        }

        /** Inline, another lane would only run further down this stack. */
        private boolean needsHelp() {
            return hasUseForIdleLane() && !crew.runsInline();
        }
    }
}
