package io.ringflow.stream.internal.map;

import io.ringflow.internal.timing.TimeSlice;
import io.ringflow.stream.internal.scheduling.Work;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/**
 * One worker of a {@link MapStage}. It takes a permit, claims a range of items, and maps them.
 *
 * <p>A range only sets items aside. A worker with nothing to claim steals from the others' ranges, and each new range
 * wakes idle workers, so no item waits behind a slow one while a permit is free. Ranges have one item until the mapper
 * has proved quick, so slow items start earliest first.
 */
final class MapWorker<T, R> implements Work {
    private final MapStage<T, R> stage;
    private final Window<T, R> window;
    private final boolean interrupts;

    /** Set while this worker has a permit. It keeps both from task to task, so that one permit maps in order. */
    private @Nullable ClaimedRange range;

    MapWorker(MapStage<T, R> stage) {
        this.stage = stage;
        window = stage.window;
        interrupts = window.settings.options().interrupts();
    }

    @Override
    public boolean hasWork() {
        return stage.hasWork();
    }

    @Override
    public boolean isMidway() {
        return range != null;
    }

    @Override
    public void beforeIdle() {
        if (range != null) {
            releasePermit();
        }
    }

    /** Does the first of these that is due: a drain that broke off, a request, or some jobs. */
    @Override
    public boolean step(TimeSlice slice) {
        if ((stage.resumeDrain(slice) && slice.isOver()) || (!isMidway() && tryRequest(slice))) {
            return true;
        }
        return mapSome(slice) && (isMidway() || !slice.isOver() || hasWork());
    }

    private boolean tryRequest(TimeSlice slice) {
        if (!stage.isRequestDue(stage.workers)) {
            return false;
        }
        // This worker may have been woken for an item, and the request may block.
        if (stage.hasIdleWorker() && stage.canStart()) {
            if (stage.workers.runsInline()) {
                return false;
            }
            stage.workers.wakeOne();
        }
        return stage.requestMore(stage.workers, slice);
    }

    /** Maps some items, until the slice is over at the latest. Returns false if it found none. */
    private boolean mapSome(TimeSlice slice) {
        if (range == null && !(stage.canStart() && stage.permits.tryAcquire())) {
            return false;
        }
        KeyOrder keys = window.keys;
        Entry ready = range == null && keys != null ? takeReady(keys) : null;
        ClaimedRange current = range != null || ready != null ? range : takeRange(slice);
        if (keys != null && ready != null) {
            wakeIfUseful();
            mapChain(keys, ready, slice);
        } else if (current != null) {
            mapRange(current, slice);
        }
        if (current == null || current.size() == 0) {
            releasePermit();
        }
        return ready != null || current != null;
    }

    /** Beyond the limits it takes only the entry whose result is next, even if another worker races it for that one. */
    private @Nullable Entry takeReady(KeyOrder keys) {
        if (stage.permits.startable() > 0) {
            return keys.takeReady(window);
        }
        return window.settings.ordered() ? keys.takeReadyAt(stage.output.emitted(), window) : null;
    }

    private void releasePermit() {
        range = null;
        stage.permits.release();
    }

    /** Inline, another worker would only run further down this stack. */
    private void wakeIfUseful() {
        if (!stage.workers.runsInline()) {
            stage.wakeIfUseful();
        }
    }

    // Ranges

    /** Claims new items, or else steals. It steals first if an open range is a whole window behind, as happens to that of a
     * stuck worker when results leave as they finish. */
    private @Nullable ClaimedRange takeRange(TimeSlice slice) {
        boolean overtaken = stage.openRanges.hasItemBelow(window.items.claimed() - window.capacity);
        ClaimedRange taken = overtaken ? null : claim(slice);
        range = taken = taken != null ? taken : stage.openRanges.steal();
        if (taken != null) {
            share(taken);
        }
        return taken;
    }

    private @Nullable ClaimedRange claim(TimeSlice slice) {
        while (true) {
            long from = window.items.claimed();
            long claimable = Math.min(stage.input.arrived() - from, stage.permits.startable());
            int count = (int) Math.min(claimable, slice.rangeLength(stage.maxRange));
            if (count <= 0) {
                return null;
            }
            ClaimedRange claim = new ClaimedRange(from, count, window.keys == null ? null : peekEntries(from, count));
            if (window.items.tryClaim(from, from + count)) {
                return claim;
            }
        }
    }

    private @Nullable Entry[] peekEntries(long from, int count) {
        @Nullable Entry[] entries = new Entry[count];
        for (int index = 0; index < count; index++) {
            entries[index] = window.items.peekEntry(from + index);
        }
        return entries;
    }

    /** Until the range is open nobody else can see its items, and others may have gone idle meanwhile. */
    private void share(ClaimedRange taken) {
        int spare = taken.size() - 1;
        if (spare > 0) {
            stage.openRanges.add(taken);
        }
        int helpers = stage.workers.runsInline() ? 0 : Math.min(spare, stage.permits.count - 1);
        for (; helpers > 0 && stage.hasIdleWorker() && stage.workers.wakeOne(); helpers--) {}
        // Claiming the last item that was requested makes even a small request due.
        wakeIfUseful();
    }

    private void mapRange(ClaimedRange current, TimeSlice slice) {
        KeyOrder keys = window.keys;
        for (long position = current.takeFirst(); position != ClaimedRange.NONE; ) {
            position = keys == null ? mapItem(position, current, slice) : mapOrPark(keys, position, current, slice);
        }
    }

    // Without keys

    /** Returns the next position of the range, having taken it, unless the range or the slice is over. */
    private long mapItem(long position, ClaimedRange current, TimeSlice slice) {
        Object outcome = map(position, window.items.take(position), null, slice);
        if (!stage.results.tryTakeGuardIfNext(position, outcome)) {
            if (stage.results.add(position, outcome)) {
                stage.afterDrain(stage.drain(slice));
            }
            return takeNext(current, slice);
        }
        if (window.canPassOn(outcome)) {
            window.passOn(outcome);
        } else {
            stage.results.add(position, outcome);
        }
        if (stage.output.emitted() > position && !stage.isStopped()) {
            return takeNextAndReleaseGuard(current, slice);
        }
        stage.afterDrain(stage.drainHoldingGuard(slice));
        return takeNext(current, slice);
    }

    /** With the next job still to run, a round of the drain would find nothing, unless it was signalled. */
    private long takeNextAndReleaseGuard(ClaimedRange current, TimeSlice slice) {
        long next = takeNext(current, slice);
        if (next != ClaimedRange.NONE) {
            ((MarkedSlotResults) stage.results).markOwn(next);
            stage.output.releaseWaiting(stage.canEmit());
        }
        if (next == ClaimedRange.NONE || !stage.guard.tryLeave()) {
            stage.afterDrain(stage.drainHoldingGuard(slice));
        }
        if (next != ClaimedRange.NONE && current.size() == 0) {
            // Others may have found nothing to steal, and gone idle, before the drain left the subscriber waiting.
            wakeIfUseful();
        }
        return next;
    }

    /** After a stop the range is discarded without a break: it may have opened too late for the sweep. */
    private long takeNext(ClaimedRange current, TimeSlice slice) {
        return slice.countJobAndIsOver() && !stage.isStopped() ? ClaimedRange.NONE : current.takeFirst();
    }

    // With keys

    /** As {@link #mapItem}. */
    private long mapOrPark(KeyOrder keys, long position, ClaimedRange current, TimeSlice slice) {
        Entry entry = current.entryAt(position);
        if (!keys.startOrPark(entry, window)) {
            return current.takeFirst();
        }
        if (current.size() == 0) {
            // The last drain, or items that have parked, may have made a request due, and this job may be slow.
            wakeIfUseful();
        }
        return mapChain(keys, entry, slice) ? current.takeFirst() : ClaimedRange.NONE;
    }

    /** Maps an entry that has been started, and then those that parked behind it. Returns false if the slice is over. */
    private boolean mapChain(KeyOrder keys, Entry first, TimeSlice slice) {
        for (Entry entry = first; ; ) {
            Entry successor = deliver(keys, entry, map(entry.position, entry.item(), entry, slice), slice);
            boolean over = slice.countJobAndIsOver();
            stage.setQuick(slice.isMappingQuick());
            if (successor == null) {
                return !over;
            }
            if (over || keys.hasReady() || stage.permits.startable() <= 0) {
                keys.makeReady(successor);
                wakeIfUseful();
                return !over;
            }
            if (!keys.resume(successor, window)) {
                return true;
            }
            wakeIfUseful();
            entry = successor;
        }
    }

    /**
     * Passes the outcome on or stores it, frees the key, and drains. Returns the successor if this worker is to run it. That
     * wakes nobody, but leaves the key idle during {@code onNext}, so it is only for quick jobs.
     */
    private @Nullable Entry deliver(KeyOrder keys, Entry entry, Object outcome, TimeSlice slice) {
        boolean quick = stage.isQuick();
        // A worker that is woken may take this one's core, so the outcome is first left where its drain would find it.
        boolean entered = (quick || !entry.hasSuccessor()) && stage.results.tryTakeGuardIfNext(entry.position, outcome);
        boolean passes = entered && window.canPassOn(outcome);
        boolean awaited = !passes && stage.results.add(entry.position, outcome);
        Entry successor = keys.end(entry, outcome, /* alone= */ false);
        if (successor != null && !quick) {
            keys.makeReady(successor);
            successor = null;
            wakeIfUseful();
        }
        if (passes) {
            window.passOn(outcome);
        }
        if (entered || awaited) {
            stage.afterDrain(entered ? stage.drainHoldingGuard(slice) : stage.drain(slice));
        }
        return successor;
    }

    // One job

    /** Calls the mapper, and returns the outcome. */
    @SuppressWarnings("unchecked") // The item came from the source.
    private Object map(long position, Object item, @Nullable Entry entry, TimeSlice slice) {
        if (entry != null && !Outcomes.isValue(item)) {
            // Its key function threw, and this is the outcome of that.
            return item;
        }
        boolean interruptOwed = stage.workers.beforeCall();
        Interruptible call = interrupts ? new Interruptible(position) : null;
        if (call != null) {
            window.show(position, entry, call);
            // Pairs with Window.cutOffFrom: it finds the call, or we find the cutoff.
            VarHandle.fullFence();
        }
        if (!window.cutoff.allows(position)) {
            endCall(call, entry, interruptOwed, slice);
            stage.discard(item);
            return Outcomes.NOTHING;
        }
        R result;
        try {
            result = stage.mapper.apply((T) item);
            if (result == null) {
                throw new NullPointerException("The mapper returned null for item " + position);
            }
        } catch (Throwable thrown) {
            return endCall(call, entry, interruptOwed, slice)
                    ? window.superseded()
                    : window.threw(position, thrown, item);
        }
        endCall(call, entry, interruptOwed, slice);
        return window.succeeded(position, result, item);
    }

    /** Returns whether a cutoff interrupted the call. */
    private boolean endCall(
            @Nullable Interruptible call, @Nullable Entry entry, boolean interruptOwed, TimeSlice slice) {
        boolean aborted = false;
        if (call != null) {
            window.show(call.position(), entry, null);
            aborted = call.end();
        }
        stage.workers.afterCall(interruptOwed, slice);
        return aborted;
    }
}
