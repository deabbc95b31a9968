package io.ringflow.stream.internal.keyed;

import io.ringflow.internal.GrowingSlots;
import io.ringflow.internal.timing.TimeSlice;
import io.ringflow.stream.internal.flow.Cursors;
import io.ringflow.stream.internal.jobs.JobStage;
import io.ringflow.stream.internal.jobs.Places;
import org.jspecify.annotations.Nullable;

/**
 * The way out of a keyed stage. Outcomes leave by their <em>turn</em>: the item's position, or, if results go out as
 * they finish, a number that the job draws before it frees its key.
 *
 * <p>A drawn turn may bring a failure ahead of earlier items' results. The drain then sets it aside, discards what
 * later items bring from then on, and signals it when the earlier entries are all gone.
 */
final class Outcomes {
    private final JobStage<?, ?> stage;
    private final Cursors cursors;
    private final Roster roster;
    private final boolean ordered;
    private final GrowingSlots<Entry> finished;

    /** Null if the stage does not count them. */
    private final @Nullable Places places;

    // Owned by the guard.
    private @Nullable Object failure;
    private long failedPosition = Long.MAX_VALUE;

    /** Every entry below this position is gone. It moves only behind a failure or a stop. */
    private long goneBelow;

    Outcomes(JobStage<?, ?> stage, Cursors cursors, Roster roster, boolean ordered, @Nullable Places places) {
        this.places = places;
        this.stage = stage;
        this.cursors = cursors;
        this.roster = roster;
        this.ordered = ordered;
        finished = new GrowingSlots<>(stage.window);
    }

    void makeRoom(long position, long done) {
        finished.makeRoom(position, done);
    }

    long turnOf(Entry entry) {
        return ordered ? entry.position : cursors.drawTurn();
    }

    /**
     * Passes an outcome on if it can, and else stores it. Returns whether the caller, who must drain, has the guard.
     */
    boolean deliver(Entry entry, long turn, Object outcome) {
        if (turn != cursors.emitted() || !cursors.tryEnter()) {
            store(entry, turn, outcome);
            return false;
        }
        entry.ticket = Places.NO_TICKET;
        if (!tryPassOn(entry, turn, outcome)) {
            publish(entry, turn, outcome);
        }
        return true;
    }

    /** Leaves an outcome for the drain, which the caller must then run. */
    void store(Entry entry, long turn, Object outcome) {
        entry.ticket = places == null || turn == cursors.emitted() ? Places.NO_TICKET : places.draw();
        publish(entry, turn, outcome);
    }

    private void publish(Entry entry, long turn, Object outcome) {
        if (entry.tryStore(outcome)) {
            // Pairs with the drain's read of the slot: protects the ticket.
            finished.setRelease(turn, entry);
        } else {
            stage.discardOutcome(entry.position, outcome);
        }
    }

    boolean advance(TimeSlice slice) {
        for (long turn = cursors.emitted(); !stage.isStopped(); turn++) {
            Entry entry = finished.getVolatile(turn);
            if (entry == null) {
                await(turn);
                return false;
            }
            if (!tryPassOn(entry, turn, entry.outcome())) {
                return false;
            }
            if (slice.emitted()) {
                return true;
            }
        }
        return false;
    }

    private void await(long turn) {
        boolean waiting = stage.canEmit();
        cursors.releaseWaiting(waiting);
        if (waiting && places != null) {
            places.subscriberIsWaiting();
        }
        Object setAside = failure;
        if (setAside == null) {
            stage.finishIfLast(turn);
        } else if (stage.canPassOn(setAside) && areGoneBelow(failedPosition)) {
            failure = null;
            stage.passOn(turn, setAside);
        }
    }

    private boolean areGoneBelow(long end) {
        goneBelow = roster.between(goneBelow, end)
                .filter(entry -> !entry.isGone())
                .mapToLong(entry -> entry.position)
                .findFirst()
                .orElse(end);
        return goneBelow == end;
    }

    private boolean tryPassOn(Entry entry, long turn, Object outcome) {
        cursors.releaseWaiting(false);
        boolean heldBack = !ordered && (entry.position > failedPosition || JobStage.isFailure(outcome));
        Object leaving = heldBack ? JobStage.NOTHING : outcome;
        if (!stage.canPassOn(leaving)) {
            return false;
        }
        entry.markGone();
        finished.setPlain(turn, null);
        if (heldBack) {
            holdBack(entry.position, outcome);
        }
        stage.passOn(turn, leaving);
        if (places != null) {
            places.emitted(entry.ticket);
        }
        return true;
    }

    private void holdBack(long position, Object outcome) {
        if (position > failedPosition) {
            stage.discardOutcome(position, outcome);
        } else {
            discardFailure();
            failure = outcome;
            failedPosition = position;
        }
    }

    private void discardFailure() {
        Object setAside = failure;
        if (setAside != null) {
            failure = null;
            stage.discardOutcome(failedPosition, setAside);
        }
    }

    /** Sweeps each entry once, however many rounds follow the stop. */
    void discardHeld() {
        discardFailure();
        long from = goneBelow;
        goneBelow = cursors.arrived();
        roster.between(from, goneBelow).forEach(this::sweep);
    }

    private void sweep(Entry entry) {
        Object item = entry.sweepItem();
        Object outcome = item instanceof Entry.Refused refused ? refused.outcome() : entry.sweepOutcome();
        if (outcome != null) {
            stage.discardOutcome(entry.position, outcome);
        } else if (item != null) {
            stage.discard(item);
        }
    }
}
