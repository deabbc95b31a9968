package io.ringflow.stream.internal.map;

import io.ringflow.internal.Handles;
import io.ringflow.internal.spi.Running;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * An item with a key, from its arrival until its job ends. It then lets go of the item and, unless that failed, of the
 * key, so it may stay in a slot.
 *
 * <p>The entries of a key form a chain, and a key has no other state. An entry that is reached while its predecessor is
 * unfinished <em>parks</em> on it. Both that and the predecessor's end swap the predecessor's {@code successor}, so
 * exactly one of them goes on with the entry.
 */
final class Entry {
    private static final Object STARTED = new Object();
    private static final Object ENDED = new Object();
    private static final Object KEY_FREED = new Object();
    private static final VarHandle STATE = Handles.field(MethodHandles.lookup(), "state", Object.class);
    private static final VarHandle KEY = Handles.field(MethodHandles.lookup(), "key", Object.class);
    private static final VarHandle SUCCESSOR = Handles.field(MethodHandles.lookup(), "successor", Object.class);

    final long position;

    /** The item, or the outcome of a key function that threw. It belongs to whoever moves the state on from null. */
    private @Nullable Object item;

    /** Null while the item is queued, then {@code STARTED} or the {@link Running} job, and at last {@code ENDED}. */
    private volatile @Nullable Object state;

    /** Cleared once the job has ended, so whoever finds it null comes after that job. */
    private volatile @Nullable Object key;

    /** Set before the entry is counted as arrived, and cleared with the item. Monitors read it in a race. */
    private @Nullable Entry predecessor;

    /** Null, the entry that has parked on this one, or {@code KEY_FREED}. */
    private volatile @Nullable Object successor;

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

    boolean hasSuccessor() {
        return successor != null;
    }

    boolean waitsForKey() {
        Entry earlier = predecessor;
        return earlier != null && earlier.key != null;
    }

    /** Wins the item against a stop. */
    boolean tryStart() {
        return STATE.compareAndSet(this, null, STARTED);
    }

    /** Starts an entry that has not been counted as arrived, and so has no rival, if its key was found free. */
    boolean tryStartOnArrival() {
        if (predecessor != null) {
            return false;
        }
        STATE.setRelease(this, STARTED);
        return true;
    }

    /** For whoever has started it. */
    Object item() {
        return Objects.requireNonNull(item);
    }

    private void letGo() {
        item = null;
        predecessor = null;
    }

    void show(@Nullable Running job) {
        STATE.setRelease(this, job != null ? job : STARTED);
    }

    @Nullable
    Running job() {
        return state instanceof Running job ? job : null;
    }

    /**
     * Ends the job, and returns the entry that has parked on it, if any has. A failure never frees its key.
     *
     * @param alone whether no other thread can be parking an entry, which spares an atomic update
     */
    @Nullable
    Entry end(Object outcome, boolean alone) {
        Object parked = null;
        if (key != null && !Outcomes.isFailure(outcome)) {
            if (alone) {
                parked = successor;
                SUCCESSOR.setRelease(this, KEY_FREED);
            } else {
                parked = SUCCESSOR.getAndSet(this, KEY_FREED);
            }
            KEY.setRelease(this, null);
        }
        letGo();
        STATE.setRelease(this, ENDED);
        return (Entry) parked;
    }

    boolean hasEnded() {
        return state == ENDED;
    }

    /** Takes the item of an entry that never started, after a stop. Returns null if it did start. */
    @Nullable
    Object sweep() {
        if (state != null || !STATE.compareAndSet(this, null, ENDED)) {
            return null;
        }
        KEY.setRelease(this, null);
        Object taken = item();
        letGo();
        return taken;
    }
}
