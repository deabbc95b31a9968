package io.ringflow.stream.internal.keyed;

import io.ringflow.internal.Handles;
import io.ringflow.stream.internal.jobs.Running;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * One item, from its arrival until its outcome has left. After that it refers to nothing, so it may linger in a slot.
 *
 * <p>The entries of a key form a chain, and a key has no other state. An entry that is reached while its predecessor is
 * unfinished <em>parks</em> on it. Both that and the predecessor's end swap one field, so exactly one of them goes on.
 */
final class Entry implements Running.Holder {
    private static final Object STARTED = new Object();
    private static final Object GONE = new Object();
    private static final Object FREE = new Object();
    private static final VarHandle STATE = Handles.field(MethodHandles.lookup(), "state", Object.class);
    private static final VarHandle KEY = Handles.field(MethodHandles.lookup(), "key", Object.class);
    private static final VarHandle SUCCESSOR = Handles.field(MethodHandles.lookup(), "successor", Object.class);
    private static final VarHandle JOB = Handles.field(MethodHandles.lookup(), "job", Running.class);

    final long position;

    /** Written with the outcome, and published with it. */
    long ticket;

    /** Belongs to whoever moves the state on from null. */
    private @Nullable Object item;

    /** Null while the item is queued, then {@code STARTED}, then perhaps the outcome, and at last {@code GONE}. */
    private volatile @Nullable Object state;

    /** Cleared once the job has ended, so whoever finds it null comes after that job. */
    private volatile @Nullable Object key;

    /** Set before the entry is published, and cleared with the item. Monitors read it in a race. */
    private @Nullable Entry predecessor;

    /** Null, the entry that has parked on this one, or {@code FREE} once the job has ended. */
    private volatile @Nullable Object successor;

    private volatile @Nullable Running job;

    /** Stands in for an item whose key could not be had, and which has failed already. */
    record Refused(Object outcome) {}

    Entry(long position, Object item, @Nullable Object key) {
        this.position = position;
        this.item = item;
        KEY.set(this, key);
    }

    /** Returns null if the entry holds up no other. */
    @Nullable
    Object key() {
        return key;
    }

    void follow(@Nullable Entry earlier) {
        predecessor = earlier;
    }

    /** Returns false if the key is free. Otherwise the predecessor's end hands this entry on. */
    boolean tryPark() {
        Entry earlier = predecessor;
        return earlier != null && earlier.successor == null && SUCCESSOR.compareAndSet(earlier, null, this);
    }

    /** Frees the key, and returns the entry that has parked on this one, if any has. */
    @Nullable
    Entry freeKey() {
        if (key == null) {
            return null;
        }
        Object parked = SUCCESSOR.getAndSet(this, FREE);
        KEY.setRelease(this, null);
        return (Entry) parked;
    }

    boolean waitsForKey() {
        Entry earlier = predecessor;
        return earlier != null && earlier.key != null;
    }

    /** Wins the item against a stop. */
    boolean tryStart() {
        return STATE.compareAndSet(this, null, STARTED);
    }

    /** Starts an entry that no other thread knows of yet, if its key was found free. */
    boolean tryStartUnpublished() {
        if (predecessor != null) {
            return false;
        }
        STATE.set(this, STARTED);
        return true;
    }

    Object takeItem() {
        Object taken = Objects.requireNonNull(item);
        item = null;
        predecessor = null;
        return taken;
    }

    @Override
    public void hold(long unused, @Nullable Running running) {
        JOB.setRelease(this, running);
    }

    boolean isRunning() {
        return job != null;
    }

    void abort() {
        Running running = job;
        if (running != null) {
            running.abort();
        }
    }

    /** Returns false if the entry has been swept, and the outcome is still the caller's. */
    boolean tryStore(Object outcome) {
        return STATE.compareAndSet(this, STARTED, outcome);
    }

    /** For the drain, after the outcome was stored. */
    Object outcome() {
        return Objects.requireNonNull(state);
    }

    void markGone() {
        STATE.setRelease(this, GONE);
    }

    boolean isGone() {
        return state == GONE;
    }

    /** Takes the item of an entry that never started, after a stop. Returns null if it did start. */
    @Nullable
    Object sweepItem() {
        if (state != null || !STATE.compareAndSet(this, null, GONE)) {
            return null;
        }
        KEY.setRelease(this, null);
        return takeItem();
    }

    /** Takes the outcome of an entry that did start, after a stop. A job that is still running will find it swept. */
    @Nullable
    Object sweepOutcome() {
        Object before = STATE.getAndSet(this, GONE);
        return before == STARTED || before == GONE ? null : before;
    }
}
