package io.ringflow.reorder.internal;

import io.ringflow.internal.Arguments;
import io.ringflow.internal.Slots;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The Order buffer: items stored by their offset from the first missing number. For one thread.
 *
 * <p>Slots are addressed by a position of their own, which moves with the window but never wraps at {@code 2^bits}.
 * A bit per slot lets a search cross empty stretches 64 slots at a time.
 */
public final class OrderWindow<E> {
    public static final int MIN_BITS = 8;
    private static final int DEFAULT_WINDOW = 1024;

    /** One word of the bitmap. */
    private static final int MIN_LENGTH = Long.SIZE;

    private final int window;
    private final int unusedBits;

    /** Its length is a power of two, and above every offset that is held. */
    private @Nullable E[] slots;

    private long[] occupied;
    private long position;
    private long minSequence;
    private int size;

    private OrderWindow(int window, int bits, int length) {
        this.window = window;
        unusedBits = Long.SIZE - bits;
        slots = newSlots(length);
        occupied = new long[length / Long.SIZE];
    }

    /** Returns a window that never allocates again. It takes a window and bits that {@link #windowFor} has passed. */
    public static <E> OrderWindow<E> full(int window, int bits) {
        return new OrderWindow<>(window, bits, Math.max(MIN_LENGTH, Slots.lengthFor(window)));
    }

    /** As {@link #full}, but the slots grow with the furthest offset that is used. */
    public static <E> OrderWindow<E> growing(int window, int bits) {
        return new OrderWindow<>(window, bits, MIN_LENGTH);
    }

    @SuppressWarnings("unchecked") // The array never leaves this class.
    private static <E> @Nullable E[] newSlots(int length) {
        return (E[]) new Object[length];
    }

    /** Returns the chosen window if it is at most half the number space, or the default if {@code chosen} is 0. */
    public static int windowFor(int chosen, int bits) {
        int max = 1 << Math.min(bits - 1, 30);
        if (chosen == 0) {
            return Math.min(DEFAULT_WINDOW, max);
        }
        return Arguments.inRange("window, at most half of the " + bits + "-bit sequence numbers,", chosen, 1, max);
    }

    public int window() {
        return window;
    }

    public int size() {
        return size;
    }

    public long minSequence() {
        return minSequence;
    }

    /** Returns how far the window has moved in all. Only differences mean anything. */
    public long position() {
        return position;
    }

    /** Drops the bits that sequence numbers do not have. */
    public long masked(long sequence) {
        return sequence << unusedBits >>> unusedBits;
    }

    /** Returns how far {@code sequence} is past the window's start; it is negative in the half behind. */
    public long offsetOf(long sequence) {
        return (sequence - minSequence) << unusedBits >> unusedBits;
    }

    /** Renumbers an empty window. */
    public void startAt(long sequence) {
        minSequence = masked(sequence);
    }

    /** Stores an item at an offset inside the window, unless one is there. */
    public boolean put(int offset, E item) {
        if (offset >= slots.length) {
            grow(Slots.lengthFor(offset + 1));
        }
        long target = position + offset;
        int word = wordOf(target);
        if ((occupied[word] & (1L << target)) != 0) {
            return false;
        }
        occupied[word] |= 1L << target;
        slots[indexOf(target)] = item;
        size++;
        return true;
    }

    private void grow(int length) {
        @Nullable E[] old = slots;
        slots = newSlots(length);
        occupied = new long[length / Long.SIZE];
        size = 0;
        for (int offset = 0; offset < old.length; offset++) {
            E item = old[(int) (position + offset) & (old.length - 1)];
            if (item != null) {
                put(offset, item);
            }
        }
    }

    /** Returns the item at an offset, or null if there is none. */
    public @Nullable E peek(long offset) {
        return offset < reach() ? slots[indexOf(position + offset)] : null;
    }

    /** Takes the item at the window's start and moves past it, or returns null at a gap. */
    public @Nullable E poll() {
        E item = slots[indexOf(position)];
        if (item != null) {
            slots[indexOf(position)] = null;
            occupied[wordOf(position)] &= ~(1L << position);
            size--;
            skip(1);
        }
        return item;
    }

    /** Moves the window past {@code count} numbers, none of which is held. An empty window may also move back. */
    public void skip(long count) {
        position += count;
        minSequence = masked(minSequence + count);
    }

    /** Takes the first item held, of which there must be one, and moves past it and any gap before it. */
    public E takeFirst() {
        skip(nextHeld(0, window));
        return Objects.requireNonNull(poll());
    }

    /** Returns the first offset from {@code from} that holds an item, or {@code bound} if none below it does. */
    public long nextHeld(long from, long bound) {
        long end = size == 0 ? 0 : Math.min(bound, reach());
        for (long offset = from; offset < end; offset += restOfWord(offset)) {
            long bits = bitsFrom(offset);
            if (bits != 0) {
                long found = offset + Long.numberOfTrailingZeros(bits);
                return found < end ? found : bound;
            }
        }
        return bound;
    }

    /** Counts the items held at offsets below {@code bound}. */
    public int countBelow(long bound) {
        if (bound >= reach()) {
            return size;
        }
        int count = 0;
        for (long offset = 0; offset < bound; offset += restOfWord(offset)) {
            long wanted = bound - offset;
            count += Long.bitCount(wanted < Long.SIZE ? bitsFrom(offset) & ((1L << wanted) - 1) : bitsFrom(offset));
        }
        return count;
    }

    /** Nothing is held at this offset or beyond. */
    private int reach() {
        return Math.min(window, slots.length);
    }

    private int indexOf(long target) {
        return (int) target & (slots.length - 1);
    }

    private long bitsFrom(long offset) {
        return occupied[wordOf(position + offset)] >>> (position + offset);
    }

    private int restOfWord(long offset) {
        return Long.SIZE - ((int) (position + offset) & (Long.SIZE - 1));
    }

    private int wordOf(long target) {
        return (int) (target >>> 6) & (occupied.length - 1);
    }
}
