package io.ringflow.stream.internal.map;

import io.ringflow.internal.GrowingSlots;
import io.ringflow.internal.Handles;
import io.ringflow.internal.spi.Running;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The items that have arrived, by position. An item belongs to whoever moves {@code claimed} past it. Without keys its
 * slot then shows its {@link Running} job, for a cutoff to find. With keys, the slots hold each item's {@link Entry}. See
 * {@link JobSlotResults} for their last use.
 */
final class ItemSlots {
    private static final VarHandle CLAIMED = Handles.field(MethodHandles.lookup(), "claimed", long.class);
    private static final VarHandle FIRST = Handles.field(MethodHandles.lookup(), "first", Running.class);

    final GrowingSlots<Object> slots;

    /** How many items have been taken, to be started, parked or discarded. */
    private volatile long claimed;

    /**
     * A flatMap's job that was started when its result was the next. A field is much cheaper than a slot, and jobs that end
     * at once use nothing else. It is cleared before {@code emitted} moves, and so before the next one is set.
     */
    private volatile @Nullable Running first;

    ItemSlots(int capacity) {
        slots = new GrowingSlots<>(capacity);
    }

    long claimed() {
        return claimed;
    }

    boolean tryClaim(long from, long end) {
        return CLAIMED.compareAndSet(this, from, end);
    }

    /** For the source's thread, to claim an item that it has not yet counted as arrived, so that nobody competes. */
    void claimOnArrival(long position) {
        CLAIMED.setRelease(this, position + 1);
    }

    /** Empties the slot of an item that the caller has claimed, and that has no key. */
    Object take(long position) {
        return Objects.requireNonNull(slots.poll(position));
    }

    void showFirst(Running job) {
        FIRST.setRelease(this, job);
    }

    /** Takes away the job whose result is next, from wherever it was shown. */
    void clearFirst(long position) {
        if (first != null) {
            FIRST.setRelease(this, (Running) null);
        } else {
            slots.setPlain(position, null);
        }
    }

    /** Returns the job that is shown for this position, if there is one. */
    @Nullable
    Running jobAt(long position) {
        Running job = first;
        Object shown = job != null && job.position() == position ? job : slots.getVolatile(position);
        return shown instanceof Running found && found.position() == position ? found : null;
    }

    /**
     * Reads an entry. That must come before its claim: when results leave as they finish, later items can pass the
     * claimer and reuse the slot. What is read counts only if the claim then succeeds.
     */
    @Nullable
    Entry peekEntry(long position) {
        return (Entry) slots.getVolatile(position);
    }
}
