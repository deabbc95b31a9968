package io.ringflow.stream.internal.jobs;

import io.ringflow.internal.timing.AdaptivePrefetch;
import io.ringflow.internal.timing.TimeSlice;
import io.ringflow.stream.OrderedOptions;
import io.ringflow.stream.internal.flow.StageContext;
import io.ringflow.stream.internal.scheduling.Work;
import io.ringflow.stream.internal.scheduling.WorkerGroup;
import io.ringflow.stream.internal.scheduling.Workers;
import java.lang.invoke.VarHandle;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Subscription;

/**
 * A stage whose jobs are calls of a function, on the lanes of a crew. A lane takes a place ({@code busy}) to map items,
 * and the lanes take turns to drain and to feed. How a lane finds its items is the subclass's.
 */
public abstract class LaneStage<T, R> extends JobStage<T, R> {
    protected final int places;

    /** A lane for each place, and a spare to stand in for one that the source blocks. */
    protected final WorkerGroup crew;

    private final Function<? super T, ? extends R> mapper;
    private final boolean interrupts;

    /** Null if the stage is eager. */
    private final @Nullable AdaptivePrefetch allowance;

    /** Set when a drain broke off at the end of its time slice. Any lane takes it up. */
    private volatile boolean drainOwed;

    @SuppressWarnings("this-escape") // The crew makes a job only once it is woken.
    protected LaneStage(
            StageContext host, Function<? super T, ? extends R> mapper, Workers workers, OrderedOptions options) {
        super(host, options);
        this.mapper = mapper;
        interrupts = options.interrupts();
        places = Math.min(concurrency, window);
        allowance = options.paced() ? new AdaptivePrefetch() : null;
        crew = WorkerGroup.borrowing(workers, this, places + 1, this::newJob);
    }

    protected abstract Work newJob();

    /** Returns whether a lane with a place would find an item to map. */
    protected abstract boolean hasItem();

    /** Returns whether a lane is idle, and room that was just made gives it something to do. */
    protected abstract boolean hasUseForIdleLane();

    /** Returns how many items a paced stage may hold beyond its places. */
    protected final long allowance() {
        return allowance != null ? allowance.items() : 0;
    }

    /**
     * Counting each job as it finishes would cost more than a cheap one does. But a lane takes its place before it
     * takes an item, so no more than {@code busy} of those that had started, when the caller looked, are being mapped.
     */
    protected final long freedPlaces(long started) {
        long finished = started - cursors.busy();
        return cursors.isWaiting() ? Math.max(finished, cursors.emitted()) : cursors.emitted();
    }

    /** Returns how many items are worth a request, given the allowance. */
    protected final long batch(long extra) {
        return paced ? Math.min(refill(), extra / 4) : refill();
    }

    @Override
    protected void requestFrom(Subscription source, long count) {
        if (allowance != null) {
            allowance.update(cursors.arrived(), cursors.emitted());
        }
        source.request(count);
    }

    /** For an item that was just enqueued. A lane that gives up its place looks for items afterwards. */
    protected final void itemArrived() {
        if (!(hasIdleLane() && hasPlace() && crew.wakeOne())) {
            crew.checkScheduler();
        }
    }

    /** The caller drains, since every lane may be deep in a slow item, but hands a long drain to an idle one. */
    @Override
    protected final void signal() {
        while (cursors.enter()) {
            if (drainEntered(TimeSlice.begin()) != Drain.UNFINISHED) {
                wakeForRoom();
                return;
            }
            drainOwed = true;
            if (hasIdleLane() && crew.wakeOne()) {
                return;
            }
        }
    }

    @Override
    protected final void release() {
        super.release();
        crew.close();
    }

    @Override
    protected final long inFlight() {
        return cursors.busy();
    }

    /** With cheap items, waking the spare for each request would cost more than the other lanes make up for. */
    protected final boolean hasIdleLane() {
        return crew.hasFewerThan(places) || (crew.hasIdle() && (places == 1 || (paced && allowance() == 0)));
    }

    /** Has an idle lane use the room that the caller has made, if there is a use for it. */
    protected final void wakeForRoom() {
        if (hasUseForIdleLane()) {
            crew.wakeOne();
        }
    }

    private boolean hasPlace() {
        return cursors.busy() < places;
    }

    protected final boolean canStart() {
        return hasItem() && hasPlace();
    }

    /** Returns the item's outcome. A call that can be interrupted is shown to halts in the holder. */
    protected final Object map(long position, T item, Running.Holder holder, TimeSlice slice) {
        boolean interruptOwed = crew.beforeCall();
        Interruptible call = interrupts ? new Interruptible(position) : null;
        if (call != null) {
            holder.hold(position, call);
            // A halt lowers the cutoff and then looks for this call: it finds the call, or we find the cutoff.
            VarHandle.fullFence();
        }
        if (!mayStart(position)) {
            end(call, holder, interruptOwed, slice);
            discard(item);
            return NOTHING;
        }
        R result;
        try {
            result = mapper.apply(item);
            if (result == null) {
                throw new NullPointerException("The mapper returned null for item " + position);
            }
        } catch (Throwable thrown) {
            return end(call, holder, interruptOwed, slice) ? discardFailure() : threw(position, thrown, item);
        }
        end(call, holder, interruptOwed, slice);
        return result;
    }

    /** Returns whether a halt interrupted the call. */
    private boolean end(@Nullable Interruptible call, Running.Holder holder, boolean interruptOwed, TimeSlice slice) {
        boolean aborted = false;
        if (call != null) {
            holder.hold(call.position(), null);
            aborted = call.end();
        }
        crew.afterCall(interruptOwed, slice);
        return aborted;
    }

    /** One lane's share of the draining, the feeding and the mapping. */
    protected abstract class LaneJob implements Work {
        protected LaneJob() {}

        /** Maps some items, until the slice is over at the latest. Returns false if it found none. */
        protected abstract boolean mapSome(TimeSlice slice);

        /** The items come first: a lane that has started the last one has published the room it made, or will look. */
        @Override
        public final boolean hasWork() {
            return !isStopped() && (canStart() || drainOwed || isRequestDue(crew));
        }

        @Override
        public final boolean step(TimeSlice slice) {
            if (drainOwed) {
                drainOwed = false;
                note(drain(slice));
                wakeForRoom();
                if (slice.isOver()) {
                    return true;
                }
            }
            if (!isMidway() && takeTurnToFeed(slice)) {
                return true;
            }
            return mapSome(slice) && (isMidway() || !slice.isOver() || hasWork());
        }

        private boolean takeTurnToFeed(TimeSlice slice) {
            if (!isRequestDue(crew)) {
                return false;
            }
            // This lane may have been woken for an item, and the request may block.
            if (hasIdleLane() && canStart()) {
                if (crew.runsInline()) {
                    return false;
                }
                crew.wakeOne();
            }
            return feed(crew, slice);
        }

        protected final void note(Drain drain) {
            if (drain == Drain.UNFINISHED) {
                drainOwed = true;
            }
        }
    }
}
