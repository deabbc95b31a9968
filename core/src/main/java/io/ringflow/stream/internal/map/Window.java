package io.ringflow.stream.internal.map;

import io.ringflow.internal.spi.Running;
import io.ringflow.internal.timing.TimeSlice;
import io.ringflow.monitor.Metric;
import io.ringflow.stream.internal.flow.InputCounts;
import io.ringflow.stream.internal.flow.OutputCounts;
import io.ringflow.stream.internal.flow.Stage;
import java.util.Objects;
import java.util.function.BooleanSupplier;
import java.util.function.LongSupplier;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;

/**
 * What the three maps share: the items between their request and their emission, and what a failure or a stop does to
 * them. It uses its stage only to emit, to discard and to end, and leaves the running of jobs to it.
 *
 * <pre>
 * emitted  &lt;=  claimed  &lt;=  arrived  &lt;=  requested  &lt;=  emitted + capacity
 * </pre>
 */
final class Window<T, R> {
    final Stage<T, R> stage;
    final InputCounts input;
    final OutputCounts output;
    final MapSettings<T> settings;
    final int capacity;
    final ItemSlots items;
    final Cutoff cutoff = new Cutoff();

    /** Null if there is no key function. */
    final @Nullable KeyOrder keys;

    /** Null if the results have no limit on their weight. */
    final @Nullable WeightBudget weight;

    Window(Stage<T, R> stage, MapSettings<T> settings) {
        this.stage = stage;
        input = stage.input;
        output = stage.output;
        this.settings = settings;
        capacity = settings.options().window();
        items = new ItemSlots(capacity);
        keys = settings.keyOf() == null ? null : new KeyOrder();
        ToIntFunction<?> weigher = settings.maxWeight().weigher();
        weight = weigher == null ? null : new WeightBudget(settings.maxWeight().limit(), weigher);
    }

    // Requests

    /** Returns how many items may have been requested in all. */
    long requestLimit() {
        return output.emitted() + capacity;
    }

    /** Returns how many items are worth a request, for a stage that does not ask for each free permit. */
    int batch() {
        return Math.max(1, capacity / 4);
    }

    /** Returns the room if it is a whole batch, or if a free permit would otherwise be left without an item. */
    long batched(long room, long batch, long requestedSoFar) {
        return room >= batch || items.claimed() == requestedSoFar ? room : 0;
    }

    // Arrivals, on the source's thread

    /** Makes room for an item, and returns it, or its entry if there are keys. The caller must queue or start that. */
    Object admit(T item, long position) {
        if (items.slots.needsRoom(position)) {
            // When results leave as they finish, `emitted` is only a count. But then a slot is free once it is claimed.
            items.slots.makeRoom(position, settings.ordered() ? output.emitted() : items.claimed());
        }
        return keys == null ? item : entryFor(keys, item, position);
    }

    private Entry entryFor(KeyOrder order, T item, long position) {
        input.setInspecting(true);
        try {
            return order.add(
                    position, item, Objects.requireNonNull(settings.keyOf()).apply(item));
        } catch (Throwable thrown) {
            Object outcome = threw(position, thrown, item);
            stage.discard(item);
            return order.add(position, outcome, null);
        } finally {
            input.setInspecting(false);
        }
    }

    /** Leaves what {@link #admit} returned to be claimed, or discards it after a stop. */
    void enqueue(Object admitted, long position) {
        items.slots.setPlain(position, admitted);
        // Pairs with the read of `arrived` before a claim, to publish the slot. It is volatile, so that it also comes
        // before we look for a stop, or for an idle worker.
        input.setArrived(position + 1);
        if (stage.isStopped()) {
            stage.drain(TimeSlice.ENDLESS);
        }
    }

    // Jobs, on any thread

    /** Returns how many jobs have started, or are about to. */
    long started() {
        return items.claimed() - (keys == null ? 0 : keys.deferred());
    }

    /** Returns how many claimed items wait for their key, and so need no permit. */
    long parked() {
        return keys == null ? 0 : keys.parked();
    }

    /** Returns whether an item is unclaimed, or has found its key free after a wait. */
    boolean hasQueuedItem() {
        return items.claimed() < input.arrived() || (keys != null && keys.hasReady());
    }

    boolean isOverweight() {
        return weight != null && weight.isUsedUp();
    }

    /** Returns whether the item whose result must leave next is ready, and has yet to start. Later results wait for it, so
     * their number or weight must not hold it back. Without keys it always starts before them. */
    boolean isNextResultUnstarted() {
        return keys != null && settings.ordered() && keys.firstReadyAt(output.emitted()) != null;
    }

    /** Wins an entry's item against a stop. One that may not start stays queued, for {@link #discardInputs}. */
    boolean tryStart(Entry entry) {
        // A stop may have swept the predecessor, and so freed the key, before it lowered the cutoff.
        return cutoff.allows(entry.position) && !stage.isStopped() && entry.tryStart();
    }

    /** Puts a running job where {@link #cutOffFrom} can abort it, or with null takes it away. */
    void show(long position, @Nullable Entry entry, @Nullable Running job) {
        if (entry != null) {
            entry.show(job);
        } else {
            items.slots.setRelease(position, job);
        }
    }

    /** Returns the outcome of a job that has a result. That is weighed, or discarded if the job was cut off meanwhile. */
    Object succeeded(long position, Object result, Object item) {
        if (!cutoff.allows(position)) {
            stage.discard(result);
            return Outcomes.NOTHING;
        }
        try {
            return weight == null ? result : weight.hold(result, weight.weigh(result, position));
        } catch (Throwable thrown) {
            stage.discard(result);
            return threw(position, thrown, item);
        }
    }

    /** As {@link #failed}, for what a function of the user's threw. */
    Object threw(long position, Throwable thrown, Object item) {
        return failed(position, thrown, item, false);
    }

    /**
     * Returns the outcome of a job that failed, which cuts off later jobs or fails the stage, as the error mode says.
     *
     * @param signalled whether the error came from an inner publisher's {@code onError}
     */
    Object failed(long position, Throwable error, Object item, boolean signalled) {
        countFailure(position);
        if (cutoff.isSuperseded(position)) {
            return superseded();
        }
        Throwable toSignal = stage.itemFailed(error, item, signalled);
        if (toSignal == null) {
            return Outcomes.NOTHING;
        }
        if (stage.delaysErrors()) {
            cutoff.failedInOrder(position);
            cutOffFrom(position + 1);
            return new Outcomes.Failure(position, toSignal);
        }
        if (!cutoff.tryReport()) {
            return superseded();
        }
        stage.fail(toSignal);
        return Outcomes.NOTHING;
    }

    /** A job that was cut off may fail for that very reason, so it does not count. */
    void countFailure(long position) {
        // Whoever has won a stop may not have lowered the cutoff yet.
        if (cutoff.allows(position) && !stage.isStopped()) {
            stage.countFailure();
        }
    }

    /** Returns the outcome of a failure whose result nobody wanted. It counts as a discard, and is not reported. */
    Object superseded() {
        stage.context().counters().add(Metric.DISCARDED, 1);
        return Outcomes.SUPERSEDED;
    }

    /**
     * Takes the error of a job whose turn will never come. A cancel may bring one from each job, and exactly one goes
     * to {@code dropError}: the earliest failure is superseded only by one that was reported already.
     */
    void dropFailure(long position, Throwable error) {
        if (!cutoff.isSuperseded(position) && cutoff.tryReport()) {
            stage.dropError(error);
        } else {
            superseded();
        }
    }

    /**
     * Forbids the jobs from this position on, and aborts those that are running. A job shows itself and then reads the
     * cutoff, while this lowers the cutoff and then reads the jobs, so one of the two sees the other.
     */
    void cutOffFrom(long first) {
        // Whoever lowered the cutoff before has seen to the positions beyond it.
        long end = Math.min(cutoff.lowerTo(first), input.arrived());
        stage.cancelSource();
        if (keys != null) {
            keys.abort(first, end);
            return;
        }
        for (long position = Math.max(first, output.emitted()); position < end; position++) {
            Running job = items.jobAt(position);
            if (job != null) {
                job.abort();
            }
        }
    }

    // The way out, under the drain guard

    /**
     * Returns whether the outcome can leave now, if it is the next. Only results need demand. Nothing passes a superseded
     * failure, since the one that took its place is about to stop the stage.
     */
    boolean canPassOn(Object outcome) {
        Object bare = Outcomes.unwrap(outcome);
        return Outcomes.isValue(bare) ? stage.canEmit() : bare != Outcomes.SUPERSEDED && !stage.isStopped();
    }

    /** Passes on the next outcome, after {@link #canPassOn}. Its slots must be empty by now. */
    void passOn(Object outcome) {
        output.releaseWaiting(false);
        Object bare = Outcomes.unwrap(outcome);
        if (bare instanceof Outcomes.Failure failure) {
            if (cutoff.tryReport()) {
                stage.finish(failure.error());
            } else {
                superseded();
            }
            return;
        }
        if (bare != Outcomes.NOTHING) {
            emit(outcome);
        }
        // Only now, so that the window bounds results in transit too. Pairs with the reads of this count before a
        // request and an arrival: the slots are empty before they are used again.
        output.releaseEmitted(output.emitted() + 1);
    }

    /** Emits a result, and gives back its weight. */
    @SuppressWarnings("unchecked") // It is what a job returned.
    void emit(Object result) {
        stage.emit((R) Outcomes.unwrap(result));
        if (weight != null) {
            weight.release(result);
        }
    }

    /** For a drain that has found no outcome. Ends the stream if none will come, and returns whether it is waited for. */
    boolean onNoOutcome() {
        boolean waiting = stage.canEmit();
        output.releaseWaiting(waiting);
        if (stage.isSourceDone() && output.emitted() == input.arrived()) {
            stage.finish(stage.takeSourceError());
        }
        return waiting;
    }

    /** After a stop, discards the items that are unclaimed, and those with a key that have not started. */
    void discardInputs() {
        if (keys != null) {
            keys.sweep(input.arrived(), this::discard);
            return;
        }
        long from;
        long end;
        do {
            from = items.claimed();
            end = input.arrived();
        } while (from < end && !items.tryClaim(from, end));
        for (long position = from; position < end; position++) {
            stage.discard(items.take(position));
        }
    }

    /** Disposes of an item or an outcome that will never leave. Any thread may call it. */
    void discard(Object outcome) {
        Object bare = Outcomes.unwrap(outcome);
        if (bare instanceof Outcomes.Failure failure) {
            dropFailure(failure.position(), failure.error());
        } else if (Outcomes.isValue(bare)) {
            stage.discard(bare);
        }
    }

    // Monitors, on any thread

    /**
     * Reads a metric.
     *
     * @param running counts the running jobs
     * @param resultReady says whether the next outcome is waiting to leave
     */
    long read(Metric metric, LongSupplier running, BooleanSupplier resultReady) {
        boolean stopped = stage.isStopped();
        return switch (metric) {
            case CAPACITY -> capacity;
            case HELD -> stopped ? running.getAsLong() : held();
            case IN_FLIGHT -> running.getAsLong();
            case AWAITED -> stopped || !settings.ordered() ? -1 : output.emitted();
            case WAITING_FOR_KEY -> keys == null ? 0 : keys.count(Entry::waitsForKey);
            case STALLED -> !stopped && isStalled(running, resultReady) ? 1 : 0;
            default -> stage.readShared(metric);
        };
    }

    private long held() {
        long arrived = input.arrived();
        return Math.max(0, arrived - output.emitted());
    }

    /** With a result ready or on its way out, or no job running, it is the subscriber or the scheduler that the stage waits for. */
    private boolean isStalled(LongSupplier running, BooleanSupplier resultReady) {
        boolean usedUp = isOverweight() || (held() >= capacity && !hasQueuedItem());
        long jobs = usedUp ? running.getAsLong() : 0;
        return jobs > 0 && jobs < settings.permits() && !resultReady.getAsBoolean() && !stage.guard.isHeld();
    }
}
