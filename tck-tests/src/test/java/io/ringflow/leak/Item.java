package io.ringflow.leak;

import java.util.Objects;
import java.util.concurrent.atomic.AtomicReference;

/** An input or a computed result that, like a pooled buffer, must meet exactly one fate. */
final class Item {
    enum Fate {
        DELIVERED,
        DISCARDED,
        /** Handed to a mapper, which owns it from then on. */
        MAPPED,
        /** Turned away by a sink, so never accepted. */
        REFUSED
    }

    /** Its place in the right order. A result has the number of its input, and a duplicate that of its original. */
    final int number;

    /** Its place among the values of an inner stream, which all have one number. */
    final int part;

    /** False for a value that its stream follows with another, or with an error. */
    final boolean isLastPart;

    /** Set as it enters a keyed stage, unless its key is null. */
    KeyHistory.Turn turn;

    private final AtomicReference<Fate> fate = new AtomicReference<>();
    private Item result;

    Item(int number) {
        this(number, 0, true);
    }

    Item(int number, int part, boolean isLastPart) {
        this.number = number;
        this.part = part;
        this.isLastPart = isLastPart;
    }

    /** Sets the fate and returns null, or returns the fate that it already had. */
    Fate meet(Fate next) {
        return fate.compareAndExchange(null, next);
    }

    Fate fate() {
        return fate.get();
    }

    Item computeResult() {
        return computeLastPart(0);
    }

    /** A stream's last value stands for the item's result. */
    Item computeLastPart(int lastPart) {
        result = new Item(number, lastPart, true);
        return result;
    }

    /** Returns the last result computed from this item, or the item itself. Only valid at rest. */
    Item latest() {
        return result == null ? this : result.latest();
    }

    @Override
    public String toString() {
        return "#" + number + (part == 0 ? "" : "." + part) + " " + Objects.toString(fate(), "HELD")
                + (result == null ? "" : " -> " + result);
    }
}
