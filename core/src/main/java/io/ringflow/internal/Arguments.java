package io.ringflow.internal;

import java.util.Objects;

/** Argument checks whose messages name the value and the legal range. */
public final class Arguments {
    /** The largest capacity or window: the largest power of two that an array can have. */
    public static final int MAX_CAPACITY = 1 << 30;

    private Arguments() {}

    /** Returns {@code value} if it lies from {@code min} to {@code max}, both included. */
    public static int inRange(String name, int value, int min, int max) {
        return (int) inRange(name, (long) value, min, max);
    }

    /** Returns {@code value} if it lies from {@code min} to {@code max}, both included. */
    public static long inRange(String name, long value, long min, long max) {
        if (value < min || value > max) {
            throw new IllegalArgumentException(name + " must be from " + min + " to " + max + ", but was " + value);
        }
        return value;
    }

    /** Returns {@code value} if it is a legal capacity or window. */
    public static int capacity(String name, int value) {
        return inRange(name, value, 1, MAX_CAPACITY);
    }

    /** Returns what a weigher said of the item at this position, if it is a legal weight. */
    public static int weight(int weight, long position) {
        if (weight < 0) {
            throw new IllegalArgumentException(
                    "The weigher returned " + weight + " for item " + position + ", but a weight must not be negative");
        }
        return weight;
    }

    /** Checks that {@code count} elements from index {@code from} lie within {@code array}. */
    public static void range(String name, Object[] array, int from, int count) {
        Objects.checkFromIndexSize(from, count, Objects.requireNonNull(array, name).length);
    }

    /** Checks the range, and that none of its first {@code max} items, all that could be stored, is null. */
    public static void items(Object[] items, int from, int count, int max) {
        range("items", items, from, count);
        for (int index = from, end = from + Math.min(count, max); index < end; index++) {
            if (items[index] == null) {
                throw new NullPointerException("items[" + index + "] is null");
            }
        }
    }
}
