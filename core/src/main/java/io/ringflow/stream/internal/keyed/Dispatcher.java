package io.ringflow.stream.internal.keyed;

import io.ringflow.internal.Handles;
import io.ringflow.stream.internal.flow.Cursors;
import io.ringflow.stream.internal.jobs.JobStage;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Comparator;
import java.util.Iterator;
import java.util.NavigableSet;
import java.util.concurrent.ConcurrentSkipListSet;
import org.jspecify.annotations.Nullable;

/**
 * Says which item starts next: the earliest whose key is free. Any thread may call it.
 *
 * <p>Whoever has a free place looks at the arrivals in order, once each, and parks those whose key is busy. A job's end
 * <em>releases</em> the entry that parked on it, which is earlier than any not yet looked at, and so goes first. A new
 * key starts only when none is released, so the released entries are bounded by the places and not by the window.
 */
final class Dispatcher {
    private static final Comparator<Entry> EARLIEST = Comparator.comparingLong(entry -> entry.position);
    private static final VarHandle DEFERRED = Handles.field(MethodHandles.lookup(), "deferred", long.class);
    private static final VarHandle PARKED = Handles.field(MethodHandles.lookup(), "parked", long.class);

    private final JobStage<?, ?> stage;
    private final Cursors cursors;
    private final NavigableSet<Entry> released = new ConcurrentSkipListSet<>(EARLIEST);

    /** How many entries have been claimed and not started. So an item that starts at once writes only the claim. */
    private volatile long deferred;

    /** How many of those still wait for their key. */
    private volatile long parked;

    Dispatcher(JobStage<?, ?> stage, Cursors cursors) {
        this.stage = stage;
        this.cursors = cursors;
    }

    /** Returns how many entries have been passed over for their key, and so need no place. It may lag by a few. */
    long parked() {
        return parked;
    }

    /** Returns how many jobs have started. While another thread takes an entry, it may be out by that one. */
    long started() {
        return cursors.claimed() - deferred;
    }

    /** Returns whether {@link #take} would get somewhere. */
    boolean canTake(long startLimit) {
        return (isClaimable(cursors.claimed()) || hasReleased()) && started() < startLimit;
    }

    /** Returns whether an entry that has yet to be queued would be the next to be looked at, and would find a place. */
    boolean isNext(Entry entry, long startLimit) {
        return cursors.claimed() == entry.position && started() < startLimit && !hasReleased() && mayStart(entry);
    }

    boolean isFirstReleased(long position) {
        Iterator<Entry> first = released.iterator();
        return first.hasNext() && first.next().position == position;
    }

    private boolean hasReleased() {
        return !released.isEmpty();
    }

    /**
     * Returns an entry that the caller must start, or null.
     *
     * @param startLimit how many jobs may have started, in all. Threads that race may each pass it by one
     */
    @Nullable
    Entry take(long startLimit) {
        while (started() < startLimit) {
            Entry entry = hasReleased() ? released.pollFirst() : null;
            if (entry != null) {
                if (tryStart(entry)) {
                    add(DEFERRED, -1);
                    return entry;
                }
            } else if ((entry = claim()) == null || startOrDefer(entry)) {
                return entry;
            }
        }
        return null;
    }

    private boolean startOrDefer(Entry entry) {
        boolean parks = entry.tryPark();
        if (!parks && tryStart(entry)) {
            return true;
        }
        add(DEFERRED, 1);
        if (parks) {
            add(PARKED, 1);
        }
        return false;
    }

    /** One that may not start stays queued, for the sweep. */
    private boolean tryStart(Entry entry) {
        return mayStart(entry) && entry.tryStart();
    }

    /** A stop may have swept the entry's predecessor, and cleared its key, before it lowered the cutoff. */
    private boolean mayStart(Entry entry) {
        return stage.mayStart(entry.position) && !stage.isStopped();
    }

    /** The slot is read first, since later items may finish, and free it for reuse, as soon as it is claimed. */
    private @Nullable Entry claim() {
        for (long position = cursors.claimed(); isClaimable(position); position = cursors.claimed()) {
            Object entry = stage.inputs.getVolatile(position);
            if (cursors.tryClaim(position, position + 1)) {
                return (Entry) entry;
            }
        }
        return null;
    }

    private boolean isClaimable(long position) {
        return position < cursors.arrived() && stage.mayStart(position);
    }

    /** Frees the key of a job that has ended. It must come before the job's place is freed. */
    void freeKey(Entry entry) {
        Entry successor = entry.freeKey();
        if (successor != null) {
            add(PARKED, -1);
            released.add(successor);
        }
    }

    private void add(VarHandle count, long change) {
        long unused = (long) count.getAndAdd(this, change);
    }
}
