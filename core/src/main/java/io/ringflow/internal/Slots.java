package io.ringflow.internal;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * A circular array, addressed by free-running 64-bit positions. Its length is a power of two, so a position maps to
 * the same slot across any wrap-around. Single-slot methods are named after their {@link VarHandle} access modes.
 */
public final class Slots<E> {
    /** Unused slots at each end, 128 bytes or more, which keep neighbours and the array's length off hot lines. */
    static final int PADDING = 32;

    private static final VarHandle SLOT = MethodHandles.arrayElementVarHandle(Object[].class);

    private final @Nullable Object[] array;
    private final int mask;

    /** Makes at least {@code capacity} empty slots. */
    public Slots(int capacity) {
        int length = lengthFor(capacity);
        array = new Object[length + 2 * PADDING];
        mask = length - 1;
    }

    /** Returns the least power of two that is at least {@code capacity}. */
    public static int lengthFor(int capacity) {
        return 1 << (Integer.SIZE - Integer.numberOfLeadingZeros(capacity - 1));
    }

    public @Nullable E getPlain(long position) {
        return cast(array[index(position)]);
    }

    public @Nullable E getAcquire(long position) {
        return cast(SLOT.getAcquire(array, index(position)));
    }

    public void setPlain(long position, @Nullable E value) {
        array[index(position)] = value;
    }

    public void setRelease(long position, @Nullable E value) {
        SLOT.setRelease(array, index(position), (Object) value);
    }

    /** Empties a full slot that the caller owns, in plain mode, and returns what it held. */
    @SuppressWarnings({"unchecked", "NullAway"}) // Owning the slot proves that it is full.
    public E take(long position) {
        int index = index(position);
        Object value = array[index];
        array[index] = null;
        return (E) value;
    }

    /** Counts the slots from {@code position} on, up to {@code max}, that are all empty or all full. Acquires. */
    public int countRun(long position, int max, boolean empty) {
        Object[] slots = array;
        int wrap = mask;
        int count = 0;
        while (count < max) {
            Object value = SLOT.getAcquire(slots, PADDING + (((int) position + count) & wrap));
            if ((value == null) != empty) {
                break;
            }
            count++;
        }
        return count;
    }

    /** Copies items into the slots, in plain mode and in no particular order. */
    public void copyIn(long position, Object[] items, int from, int count) {
        int head = beforeWrap(position, count);
        System.arraycopy(items, from, array, index(position), head);
        if (head < count) {
            System.arraycopy(items, from + head, array, PADDING, count - head);
        }
    }

    /** Copies items out of the slots, in plain mode. */
    public void copyOut(long position, Object[] out, int from, int count) {
        int head = beforeWrap(position, count);
        System.arraycopy(array, index(position), out, from, head);
        if (head < count) {
            System.arraycopy(array, PADDING, out, from + head, count - head);
        }
    }

    /** Empties slots, in plain mode and in no particular order. */
    public void clear(long position, int count) {
        int head = beforeWrap(position, count);
        int start = index(position);
        Arrays.fill(array, start, start + head, null);
        if (head < count) {
            Arrays.fill(array, PADDING, PADDING + count - head, null);
        }
    }

    private int beforeWrap(long position, int count) {
        return Math.min(count, mask + 1 - ((int) position & mask));
    }

    private int index(long position) {
        return PADDING + ((int) position & mask);
    }

    @SuppressWarnings("unchecked")
    private @Nullable E cast(@Nullable Object value) {
        return (E) value;
    }
}
