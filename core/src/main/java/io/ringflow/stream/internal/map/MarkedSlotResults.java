package io.ringflow.stream.internal.map;

import io.ringflow.internal.GrowingSlots;
import io.ringflow.stream.internal.flow.OutputCounts;
import org.jspecify.annotations.Nullable;

/**
 * The outcomes of a map on workers that leave in input order, each in the slot of its position.
 *
 * <p>A drain that meets an empty slot marks it {@code DRAIN_WAITS}, and the job that finds the mark drains in turn. Jobs
 * further back thus store their outcomes without touching any shared count, and still none waits once its turn has come.
 * After a stop the drain marks each slot {@code SWEPT}, and a job that finds that mark discards its own outcome. A mark that
 * can race with a job is set atomically, and the job swaps the slot, so exactly one of the two sees the other.
 */
final class MarkedSlotResults implements Results {
    private static final Object DRAIN_WAITS = new Object();
    private static final Object SWEPT = new Object();

    private final Window<?, ?> window;
    private final OutputCounts output;

    /** Apart from the inputs, so that the drain and the source share no cache line. */
    private final GrowingSlots<Object> slots;

    /** The first position whose slot has not been swept. Owned by the guard. */
    private long swept;

    MarkedSlotResults(Window<?, ?> window) {
        this.window = window;
        output = window.output;
        slots = new GrowingSlots<>(window.capacity);
        // No drain has run yet to mark the first slot.
        slots.setPlain(0, DRAIN_WAITS);
    }

    @Override
    public void makeRoom(long position) {
        if (slots.needsRoom(position)) {
            slots.makeRoom(position, output.emitted());
        }
    }

    @Override
    public boolean tryTakeGuardIfNext(long position, Object outcome) {
        if (slots.getVolatile(position) != DRAIN_WAITS || !window.stage.guard.tryEnter()) {
            return false;
        }
        // After a stop the slot may be SWEPT, which must not be erased. No sweep can start while we hold the guard.
        if (!window.stage.isStopped()) {
            slots.setPlain(position, null);
        }
        return true;
    }

    @Override
    public boolean add(long position, Object outcome) {
        // Pairs with the drain's read of the slot, and with the sweep: publishes the result's fields.
        Object before = slots.getAndSet(position, outcome);
        if (before == SWEPT) {
            slots.setPlain(position, null);
            window.discard(outcome);
        }
        return before == DRAIN_WAITS;
    }

    @Override
    public @Nullable Object peek() {
        Object found = slots.getVolatile(output.emitted());
        return withoutMark(found != null ? found : slots.fillIfEmpty(output.emitted(), DRAIN_WAITS));
    }

    /** As {@link #peek}, for a guard's holder that has yet to run the next job itself, so that nothing races with it. */
    void markOwn(long position) {
        slots.setPlain(position, DRAIN_WAITS);
    }

    private static @Nullable Object withoutMark(@Nullable Object found) {
        return found == DRAIN_WAITS || found == SWEPT ? null : found;
    }

    @Override
    public void remove(Object outcome) {
        slots.setPlain(output.emitted(), null);
    }

    @Override
    public boolean hasNext() {
        return withoutMark(slots.getVolatile(output.emitted())) != null;
    }

    @Override
    public void discardAll() {
        swept = Math.max(swept, output.emitted());
        for (long end = window.input.arrived(); swept < end; swept++) {
            Object outcome = withoutMark(slots.getAndSet(swept, SWEPT));
            if (outcome != null) {
                window.discard(outcome);
            }
        }
    }
}
