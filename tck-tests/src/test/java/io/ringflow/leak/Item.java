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

    private final AtomicReference<Fate> fate = new AtomicReference<>();
    private Item result;

    Item(int number) {
        this.number = number;
    }

    /** Sets the fate and returns null, or returns the fate that it already had. */
    Fate meet(Fate next) {
        return fate.compareAndExchange(null, next);
    }

    Fate fate() {
        return fate.get();
    }

    Item computeResult() {
        result = new Item(number);
        return result;
    }

    /** Returns the last result computed from this item, or the item itself. Only valid at rest. */
    Item latest() {
        return result == null ? this : result.latest();
    }

    @Override
    public String toString() {
        return "#" + number + " " + Objects.toString(fate(), "HELD") + (result == null ? "" : " -> " + result);
    }
}
