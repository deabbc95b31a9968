package io.ringflow.stream.internal.buffer;

import io.ringflow.internal.GrowingSlots;
import io.ringflow.stream.internal.flow.Cursors;
import org.jspecify.annotations.Nullable;

/**
 * A buffer's items: a ring that the source's thread fills and the guard's holder empties. The holder emptied the last
 * lap itself, so a full slot is proof enough of a new item, and it never reads the source's cursor.
 */
public final class Backlog<T> {
    private final Cursors cursors;
    private final GrowingSlots<T> slots;

    Backlog(Cursors cursors, int capacity) {
        this.cursors = cursors;
        slots = new GrowingSlots<>(capacity);
    }

    /** The item was requested, so it has a slot. */
    void add(T item, long position) {
        if (slots.needsRoom(position)) {
            slots.makeRoom(position, cursors.emitted());
        }
        // Pairs with poll: protects the item's fields, and the growth before it.
        slots.setRelease(position, item);
        cursors.releaseArrived(position + 1);
    }

    @Nullable
    T poll() {
        long position = cursors.emitted();
        T item = slots.poll(position);
        if (item != null) {
            // Pairs with add's read, and with a grant: the slot is empty before the next lap fills it.
            cursors.releaseEmitted(position + 1);
        }
        return item;
    }

    /** Any thread may ask, though while another is draining the answer may be stale. */
    boolean hasItem() {
        return slots.getVolatile(cursors.emitted()) != null;
    }

    int size() {
        long arrived = cursors.arrived();
        return (int) Math.max(0, arrived - cursors.emitted());
    }
}
