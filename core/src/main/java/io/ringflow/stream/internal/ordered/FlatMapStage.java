package io.ringflow.stream.internal.ordered;

import io.ringflow.internal.DrainGuard;
import io.ringflow.internal.timing.TimeSlice;
import io.ringflow.stream.OrderedOptions;
import io.ringflow.stream.internal.flow.Host;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;

/**
 * {@code flatMapOrdered}: starts a {@link Call} for each item, in order, and drains whenever one ends. One slot
 * holds the item, then its call, and then the outcome.
 *
 * <p>A paced stage asks only for free {@link Places}, so each item starts as it arrives. An eager one queues its items,
 * and starts them under a guard of its own while fewer than the concurrency are running. That guard turns calls that
 * end at once into a loop, and lets results go out while a call is slow to start.
 */
public final class FlatMapStage<T, R> extends OrderedStage<T, R> {
    private final Function<? super T, ? extends Publisher<? extends R>> mapper;
    private final Call.Factory<R> calls;

    /** Null if the stage is eager. */
    private final @Nullable Places places;

    /** Null if the stage is paced. */
    private final @Nullable DrainGuard starter;

    public FlatMapStage(
            Host host,
            Function<? super T, ? extends Publisher<? extends R>> mapper,
            Call.Factory<R> calls,
            OrderedOptions options) {
        super(host, options);
        this.mapper = mapper;
        this.calls = calls;
        places = options.paced() ? new Places() : null;
        starter = options.paced() ? null : new DrainGuard();
    }

    Host host() {
        return host;
    }

    @Override
    protected long shortfall(long requestedSoFar) {
        long limit = cursors.emitted() + window;
        return places != null
                ? Math.min(limit, places.freed() + concurrency) - requestedSoFar
                : batched(limit - requestedSoFar, refill(), requestedSoFar);
    }

    @Override
    protected void accept(T item, long position) {
        if (inputs.needsRoom(position)) {
            inputs.makeRoom(position, cursors.emitted());
        }
        if (starter == null) {
            startDirectly(item, position);
        } else if (cursors.claimed() == position && starter.tryEnter()) {
            startDirectly(item, position);
            startQueuedEntered(starter);
        } else {
            enqueue(item, position);
            startQueued(starter);
        }
    }

    /** With nothing queued, the item is claimed before it is counted as arrived, so no stop can compete for it. */
    private void startDirectly(T item, long position) {
        if (!hasPlace() || !mayStart(position)) {
            enqueue(item, position);
            return;
        }
        Call<R> call = calls.create(this, position, item);
        inputs.setRelease(position, call);
        cursors.releaseClaimed(position + 1);
        cursors.releaseArrived(position + 1);
        start(call, item);
    }

    private void startQueued(DrainGuard guard) {
        if (guard.enter()) {
            startQueuedEntered(guard);
        }
    }

    /** Feeds only after leaving the guard, so that a source that blocks keeps no queued item from starting. */
    private void startQueuedEntered(DrainGuard guard) {
        do {
            while (startNext()) {}
        } while (!guard.tryLeave());
        if (isFeedDue()) {
            pump();
        }
    }

    /** Only an eager stage counts calls as busy: those that outlived their start. */
    private boolean hasPlace() {
        return cursors.busy() < concurrency;
    }

    private boolean startNext() {
        long position = cursors.claimed();
        // Only a stop competes for the item.
        if (position == cursors.arrived()
                || !hasPlace()
                || !mayStart(position)
                || !cursors.tryClaim(position, position + 1)) {
            return false;
        }
        T item = takeInput(position);
        Call<R> call = calls.create(this, position, item);
        inputs.setRelease(position, call);
        start(call, item);
        return true;
    }

    private void start(Call<R> call, T item) {
        try {
            Publisher<? extends R> publisher = mapper.apply(item);
            if (publisher == null) {
                throw new NullPointerException("The mapper returned null for item " + call.position());
            }
            call.subscribeTo(publisher);
        } catch (Throwable thrown) {
            call.threw(thrown);
        }
        if (call.finishStarting() && starter != null) {
            cursors.addBusy(1);
        }
    }

    /** Takes a call's outcome. One that ends within its start leaves it to the starter to go on. */
    void callEnded(long position, Object outcome, boolean withinStart) {
        if (starter == null) {
            pumpAfter(complete(position, outcome));
        } else if (withinStart) {
            complete(position, outcome);
        } else {
            cursors.addBusy(-1);
            complete(position, outcome);
            startQueued(starter);
        }
    }

    private Drain complete(long position, Object outcome) {
        boolean inTurn = position == cursors.emitted();
        if (inTurn && cursors.tryEnter()) {
            if (canPassOn(outcome)) {
                passOnAndFree(position, outcome, Places.NO_TICKET);
            } else {
                inputs.setRelease(position, new Finished(outcome, Places.NO_TICKET));
            }
            return drainEntered(TimeSlice.ENDLESS);
        }
        // Pairs with the drain's read of the slot: protects the result's fields.
        inputs.setRelease(position, new Finished(outcome, inTurn || places == null ? Places.NO_TICKET : places.draw()));
        return drain(TimeSlice.ENDLESS);
    }

    void forget(long position) {
        inputs.setRelease(position, null);
    }

    /** All that is ready goes out before the next request, since that may block, and there is no other thread. */
    @Override
    protected boolean advance(TimeSlice slice) {
        for (long position = cursors.emitted(); !isStopped(); position++) {
            if (!(inputs.getVolatile(position) instanceof Finished next)) {
                if (places != null && canEmit()) {
                    places.subscriberIsWaiting();
                }
                finishIfLast(position);
                return false;
            }
            if (!canPassOn(next.outcome())) {
                return false;
            }
            passOnAndFree(position, next.outcome(), next.ticket());
        }
        return false;
    }

    private void passOnAndFree(long position, Object outcome, long ticket) {
        inputs.setPlain(position, null);
        passOn(position, outcome);
        if (places != null) {
            places.emitted(ticket);
        }
    }

    /** The stop aborted the calls, so only the few that were ending just then make for another round. */
    @Override
    protected void discardHeld() {
        discardUnclaimed();
        for (long position = cursors.emitted(), end = cursors.claimed(); position < end; position++) {
            if (inputs.getVolatile(position) instanceof Finished finished) {
                inputs.setPlain(position, null);
                discardOutcome(position, finished.outcome());
            }
        }
    }

    @Override
    long inFlight() {
        long count = 0;
        for (long next = cursors.emitted(), end = cursors.claimed(); next < end; next++) {
            count += inputs.getVolatile(next) instanceof Call ? 1 : 0;
        }
        return Math.min(count, concurrency);
    }

    private record Finished(Object outcome, long ticket) {}
}
