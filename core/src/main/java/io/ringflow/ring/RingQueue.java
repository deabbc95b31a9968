package io.ringflow.ring;

import io.ringflow.internal.timing.Backoff;
import io.ringflow.ring.internal.RingCore;
import java.util.AbstractQueue;
import java.util.Iterator;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A ring as a strict queue: "full" and "empty" follow the size, so a slot in flight is waited for. */
final class RingQueue<E> extends AbstractQueue<E> {
    private final Ring<E> ring;
    private final RingCore<E> core;

    RingQueue(Ring<E> ring, RingCore<E> core) {
        this.ring = ring;
        this.core = core;
    }

    @Override
    public boolean offer(E item) {
        Objects.requireNonNull(item, "item");
        for (int round = 0; !core.enqueue(item); round = Backoff.pause(round)) {
            if (core.size() == core.capacity()) {
                return ring.enqueued(0, 1).accepted();
            }
        }
        return ring.enqueued(1, 1).accepted();
    }

    @Override
    public @Nullable E poll() {
        E item;
        int round = 0;
        while ((item = core.dequeue()) == null && core.size() > 0) {
            round = Backoff.pause(round);
        }
        ring.dequeued(item == null ? 0 : 1, 1);
        return item;
    }

    @Override
    public @Nullable E peek() {
        E item;
        int round = 0;
        while ((item = core.peek()) == null && core.size() > 0) {
            round = Backoff.pause(round);
        }
        return item;
    }

    @Override
    public int size() {
        return core.size();
    }

    @Override
    public Iterator<E> iterator() {
        throw new UnsupportedOperationException("A ring can be neither iterated nor searched; poll it instead");
    }

    @Override
    public String toString() {
        return ring.toString();
    }
}
