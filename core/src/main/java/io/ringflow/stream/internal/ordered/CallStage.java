package io.ringflow.stream.internal.ordered;

import io.ringflow.internal.DrainGuard;
import io.ringflow.stream.OrderedOptions;
import io.ringflow.stream.internal.flow.StageContext;
import io.ringflow.stream.internal.jobs.Call;
import io.ringflow.stream.internal.jobs.Caller;
import io.ringflow.stream.internal.jobs.JobStage;
import io.ringflow.stream.internal.jobs.Places;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;

/**
 * Starts a {@link Call} for each item, in order, and drains whenever one ends. One slot holds the item, and then its
 * call.
 *
 * <p>A paced stage asks only for free {@link Places}, so each item starts as it arrives. An eager one queues its items,
 * and starts them under a guard of its own while fewer than the concurrency are running. That guard turns calls that
 * end at once into a loop, and lets results go out while a call is slow to start.
 */
abstract class CallStage<T, R> extends JobStage<T, R> implements Caller {
    private final Function<? super T, ? extends Publisher<? extends R>> mapper;

    /** Null if the stage is eager. */
    private final @Nullable Places places;

    /** Null if the stage is paced. */
    private final @Nullable DrainGuard starter;

    CallStage(StageContext host, Function<? super T, ? extends Publisher<? extends R>> mapper, OrderedOptions options) {
        super(host, options);
        this.mapper = mapper;
        places = paced ? new Places() : null;
        starter = paced ? null : new DrainGuard();
    }

    abstract Call<R> newCall(long position, T item);

    /** Stores a call's outcome or passes it on, and drains. */
    abstract Drain complete(long position, Object outcome);

    @Override
    public final JobStage<?, ?> stage() {
        return this;
    }

    @Override
    protected final long toRequest(long requestedSoFar) {
        long limit = cursors.emitted() + window;
        return places != null
                ? Math.min(limit, places.freed() + concurrency) - requestedSoFar
                : batched(limit - requestedSoFar, refill(), requestedSoFar);
    }

    @Override
    public final boolean callsUserCodeOnArrival() {
        return true;
    }

    @Override
    protected final void accept(T item, long position) {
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
        Call<R> call = newCall(position, item);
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
        if (hasRequestDue()) {
            drainThenRequest();
        }
    }

    boolean hasRequestDue() {
        return isRequestDue();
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
        Call<R> call = newCall(position, item);
        inputs.setRelease(position, call);
        start(call, item);
        return true;
    }

    private void start(Call<R> call, T item) {
        if (call.start(mapper, item) && starter != null) {
            cursors.addBusy(1);
        }
    }

    @Override
    public final void callEnded(long position, Object outcome, boolean withinStart) {
        if (starter == null || withinStart) {
            drained(complete(position, outcome), withinStart);
        } else {
            cursors.addBusy(-1);
            complete(position, outcome);
            startQueued(starter);
        }
    }

    /** Feeds after a call's drain, unless the call is starting under the guard, whose holder will. */
    final void drained(Drain drain, boolean withinStart) {
        if (starter == null || !withinStart) {
            requestAfter(drain);
        }
    }

    /** Returns the ticket of a call that has just finished. */
    final long ticket(boolean inTurn) {
        return inTurn || places == null ? Places.NO_TICKET : places.draw();
    }

    /** For a drain that has nothing ready at this position. */
    final void await(long position) {
        if (places != null && canEmit()) {
            places.subscriberIsWaiting();
        }
        finishIfLast(position);
    }

    final void passOnAndFree(long position, Object outcome, long ticket) {
        inputs.setPlain(position, null);
        passOn(position, outcome);
        if (places != null) {
            places.emitted(ticket);
        }
    }

    @Override
    protected final long inFlight() {
        long count = 0;
        for (long next = cursors.emitted(), end = cursors.claimed(); next < end; next++) {
            count += inputs.getVolatile(next) instanceof Call<?> call && !call.isClosed() ? 1 : 0;
        }
        return Math.min(count, concurrency);
    }
}
