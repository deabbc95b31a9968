package io.ringflow.stream.internal.map;

import io.ringflow.internal.GrowingSlots;
import org.jspecify.annotations.Nullable;

/**
 * The outcomes of a flatMap that leave in input order. Each takes the place of its job, in the slot of its input, and is
 * {@link Outcomes.Held} so that it can be told from an item. Every job that ends drains, so it needs no marks.
 */
final class JobSlotResults implements Results {
    private final Window<?, ?> window;
    private final GrowingSlots<Object> slots;

    JobSlotResults(Window<?, ?> window) {
        this.window = window;
        slots = window.items.slots;
    }

    /** Nobody can move {@code emitted} past this position, so it is still the next once the guard is taken. */
    @Override
    public boolean tryTakeGuardIfNext(long position, Object outcome) {
        if (position != window.output.emitted() || !window.stage.guard.tryEnter()) {
            return false;
        }
        window.items.clearFirst(position);
        return true;
    }

    @Override
    public boolean add(long position, Object outcome) {
        // Pairs with the drain's read of the slot: publishes the result's fields.
        slots.setRelease(position, Outcomes.held(outcome));
        return true;
    }

    @Override
    public @Nullable Object peek() {
        return slots.getVolatile(window.output.emitted()) instanceof Outcomes.Held outcome ? outcome : null;
    }

    @Override
    public void remove(Object outcome) {
        long position = window.output.emitted();
        window.items.clearFirst(position);
        slots.setPlain(position, null);
    }

    @Override
    public boolean hasNext() {
        return peek() != null;
    }

    /** The stop aborted the jobs, so only the few that were ending just then make for another round. */
    @Override
    public void discardAll() {
        for (long position = window.output.emitted(), end = window.items.claimed(); position < end; position++) {
            if (slots.getVolatile(position) instanceof Outcomes.Held outcome) {
                slots.setPlain(position, null);
                window.discard(outcome);
            }
        }
    }
}
