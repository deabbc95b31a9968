package io.ringflow.internal;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/**
 * A circular array, addressed by positions from 0, that starts small and grows with the number of positions in use.
 * One thread admits positions, in order, and any may use them. Methods are named after their access modes.
 *
 * <p>Nothing is ever copied: a larger array serves the positions from some point on, and the older ones keep theirs. So
 * a position has one slot for life, and growth races with nothing. That slot is settled one position ahead, so whoever
 * knows of an item may look in the slot after it. The old arrays are kept, and add a third at most.
 */
public final class GrowingSlots<E> {
    private static final int FIRST_LENGTH = 4;
    private static final int GROWTH = 4;

    /** An array this long has heavy traffic, and gets the padding of {@link Slots}. */
    private static final int PADDED_LENGTH = 256;

    private static final VarHandle SLOT = MethodHandles.arrayElementVarHandle(Object[].class);
    private static final VarHandle NEWEST = Handles.field(MethodHandles.lookup(), "newest", Generation.class);

    private final int maxLength;

    @SuppressWarnings("NullAway.Init") // Set through its handle, which spares a fence.
    private volatile Generation newest;

    /** The first position whose slot is not known to be free. Owned by the admitting thread. */
    private long freeUntil;

    /** Makes slots for a user that never has more than {@code capacity} positions in use. */
    public GrowingSlots(int capacity) {
        maxLength = Slots.lengthFor(capacity);
        int length = Math.min(FIRST_LENGTH, maxLength);
        NEWEST.set(this, new Generation(null, 0, length));
        freeUntil = length == maxLength ? Long.MAX_VALUE : length;
    }

    /** Returns whether {@link #makeRoom} must be called before this position is used. */
    public boolean needsRoom(long position) {
        return position + 1 >= freeUntil;
    }

    /** Settles the slot after this position's, given that all below {@code done} are free again. */
    public void makeRoom(long position, long done) {
        Generation current = newest;
        long next = position + 1;
        long free = Math.max(done, current.start) + current.length();
        if (next < free) {
            freeUntil = free;
            return;
        }
        int length = (int) Math.min(maxLength, (long) GROWTH * current.length());
        NEWEST.setRelease(this, new Generation(current, next, length));
        freeUntil = length == maxLength ? Long.MAX_VALUE : next + length;
    }

    public @Nullable E getVolatile(long position) {
        Generation home = homeOf(position);
        return cast(SLOT.getVolatile(home.array, home.index(position)));
    }

    public void setPlain(long position, @Nullable E value) {
        Generation home = homeOf(position);
        SLOT.set(home.array, home.index(position), (Object) value);
    }

    public void setRelease(long position, @Nullable E value) {
        Generation home = homeOf(position);
        SLOT.setRelease(home.array, home.index(position), (Object) value);
    }

    public @Nullable E getAndSet(long position, @Nullable E value) {
        Generation home = homeOf(position);
        return cast(SLOT.getAndSet(home.array, home.index(position), (Object) value));
    }

    /** Fills the slot if it is empty, and returns what it held. */
    public @Nullable E fillIfEmpty(long position, E value) {
        Generation home = homeOf(position);
        return cast(SLOT.compareAndExchange(home.array, home.index(position), (Object) null, (Object) value));
    }

    /** Empties a slot that nobody else empties, and returns what it held. It acquires, and then writes in plain mode. */
    public @Nullable E poll(long position) {
        Generation home = homeOf(position);
        int index = home.index(position);
        Object value = SLOT.getAcquire(home.array, index);
        if (value != null) {
            SLOT.set(home.array, index, (Object) null);
        }
        return cast(value);
    }

    @SuppressWarnings("NullAway") // The first generation starts at 0, so the walk ends there.
    private Generation homeOf(long position) {
        Generation home = newest;
        while (position < home.start) {
            home = home.older;
        }
        return home;
    }

    @SuppressWarnings("unchecked")
    private @Nullable E cast(@Nullable Object value) {
        return (E) value;
    }

    /** The array for the positions from {@code start} up to the next generation's. */
    private static final class Generation {
        private final @Nullable Generation older;
        private final long start;
        private final @Nullable Object[] array;
        private final int padding;
        private final int mask;

        Generation(@Nullable Generation older, long start, int length) {
            this.older = older;
            this.start = start;
            padding = length >= PADDED_LENGTH ? Slots.PADDING : 0;
            array = new Object[length + 2 * padding];
            mask = length - 1;
        }

        int length() {
            return mask + 1;
        }

        int index(long position) {
            return padding + ((int) position & mask);
        }
    }
}
