package io.ringflow.stream.internal.buffer;

import io.ringflow.internal.GrowingSlots;
import io.ringflow.stream.internal.flow.InputCounts;
import io.ringflow.stream.internal.flow.OutputCounts;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A buffer's items: a ring that the source's thread fills and the guard's holder empties. The holder emptied the last
 * lap itself, so a full slot is proof enough of a new item, and it never reads the source's cursor.
 */
final class Backlog<T> {
    /** Null if nothing is weighed. */
    final @Nullable Weights<T> weights;

    private final InputCounts input;
    private final OutputCounts output;
    private final GrowingSlots<T> slots;

    Backlog(InputCounts input, OutputCounts output, int capacity, @Nullable Weights<T> weights) {
        this.input = input;
        this.output = output;
        this.weights = weights;
        slots = new GrowingSlots<>(capacity);
    }

    /** The item was requested, so it has a slot. Each total moves only once what it counts can be taken. */
    void add(T item, long position, int weight) {
        if (slots.needsRoom(position)) {
            slots.makeRoom(position, output.emitted());
        }
        if (weights != null) {
            weights.note(position, weight);
        }
        // Pairs with poll: protects the item's fields and its weight, and the growth before it.
        slots.setRelease(position, item);
        if (weights != null) {
            weights.added.addByOwner(weight);
        }
        input.releaseArrived(position + 1);
    }

    @Nullable
    T poll() {
        long position = output.emitted();
        T item = take(position);
        if (item != null) {
            // Pairs with add's read, and with a grant: the slot is empty before the next lap fills it.
            output.releaseEmitted(position + 1);
        }
        return item;
    }

    /** Takes the items that are ready, up to both limits but at least one; or returns null if there is none. */
    @Nullable
    List<T> pollList(int maxCount, long maxWeight) {
        if (!hasItem()) {
            return null;
        }
        List<T> list = new ArrayList<>(Math.min(maxCount, Math.max(1, size())));
        long position = output.emitted();
        for (long room = maxWeight; list.size() < maxCount && slots.getVolatile(position) != null; position++) {
            room -= weights != null ? weights.first(position) : 0;
            if (room < 0 && !list.isEmpty()) {
                break;
            }
            list.add(Objects.requireNonNull(take(position)));
        }
        output.releaseEmitted(position);
        return list;
    }

    private @Nullable T take(long position) {
        T item = slots.poll(position);
        if (item != null && weights != null) {
            weights.removeFirst(position);
        }
        return item;
    }

    /** Any thread may ask, though while another is draining the answer may be stale. */
    boolean hasItem() {
        return slots.getVolatile(output.emitted()) != null;
    }

    /** As {@link #hasItem}, for the item that was added last. */
    @Nullable
    T peekNewest() {
        long arrived = input.arrived();
        return arrived > 0 ? slots.getVolatile(arrived - 1) : null;
    }

    int size() {
        long arrived = input.arrived();
        return (int) Math.max(0, arrived - output.emitted());
    }
}
