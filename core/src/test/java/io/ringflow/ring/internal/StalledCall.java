package io.ringflow.ring.internal;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.internal.Slots;
import io.ringflow.ring.Ring;
import io.ringflow.testing.Fields;

/** A one-item call whose thread has claimed its slot and then lost the processor, until {@link #resume}. */
public final class StalledCall {
    private final Side side;
    private final Slots<Object> slots;
    private final long position;
    private final Object replacement;

    @SuppressWarnings("unchecked")
    private StalledCall(RingCore<?> core, String sideName, Object replacement) {
        side = Fields.read(core, sideName, Side.class);
        slots = Fields.read(core, "slots", Slots.class);
        position = side.head;
        this.replacement = replacement;
        assertThat(side.available(position, 1)).isOne();
        assertThat(side.claim(position, 1)).isTrue();
    }

    public static <E> StalledCall enqueue(Ring<E> ring, E item) {
        return new StalledCall(Fields.read(ring, "core", RingCore.class), "producers", item);
    }

    public static StalledCall dequeue(Ring<?> ring) {
        return dequeue(Fields.read(ring, "core", RingCore.class));
    }

    public static StalledCall dequeue(RingCore<?> core) {
        return new StalledCall(core, "consumers", null);
    }

    /** Finishes the call, and returns the item that it took, if it was a dequeue. */
    public Object resume() {
        Object taken = slots.getAcquire(position);
        slots.setRelease(position, replacement);
        side.publish(position, 1);
        return taken;
    }
}
