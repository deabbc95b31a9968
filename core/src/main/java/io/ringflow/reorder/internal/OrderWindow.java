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

    private final int window;
    private final int unusedBits;
    private final Slots<E> slots;
    private final long[] occupied;

    private long position;
    private long minSequence;
    private int size;

    /** Takes a window and bits that {@link #windowFor} has passed. */
    public OrderWindow(int window, int bits) {
        this.window = window;
        unusedBits = Long.SIZE - bits;
        int length = Math.max(Long.SIZE, Slots.lengthFor(window));
        slots = new Slots<>(length);
        occupied = new long[length / Long.SIZE];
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
        long target = position + offset;
        int word = wordOf(target);
        if ((occupied[word] & (1L << target)) != 0) {
            return false;
        }
        occupied[word] |= 1L << target;
        slots.setPlain(target, item);
        size++;
        return true;
    }

    /** Returns the item at an offset, or null if there is none. */
    public @Nullable E peek(long offset) {
        return offset < window ? slots.getPlain(position + offset) : null;
    }

    /** Takes the item at the window's start and moves past it, or returns null at a gap. */
    public @Nullable E poll() {
        E item = slots.getPlain(position);
        if (item != null) {
            slots.setPlain(position, null);
            occupied[wordOf(position)] &= ~(1L << position);
            size--;
            skip(1);
        }
        return item;
    }

    /** Moves the window past {@code count} numbers, none of which is held. */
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
        long end = size == 0 ? 0 : Math.min(bound, window);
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
        if (bound >= window) {
            return size;
        }
        int count = 0;
        for (long offset = 0; offset < bound; offset += restOfWord(offset)) {
            long wanted = bound - offset;
            count += Long.bitCount(wanted < Long.SIZE ? bitsFrom(offset) & ((1L << wanted) - 1) : bitsFrom(offset));
        }
        return count;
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
