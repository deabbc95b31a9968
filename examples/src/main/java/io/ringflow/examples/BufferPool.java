package io.ringflow.examples;

import io.ringflow.ring.Ring;
import java.util.Queue;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A fixed set of buffers that any thread may take and give back, after DPDK's {@code rte_mempool}. The free ones wait in
 * a {@link Ring}, so neither call locks or allocates.
 *
 * @param <B> the type of the buffers
 */
public final class BufferPool<B> {
    private final Ring<B> ring;

    /** The strict view: the ring's own calls may see no buffer, or no room, while another thread is in mid-call. */
    private final Queue<B> free;

    /** Makes all the buffers at once, so the pool's memory is known from the start. */
    public BufferPool(int size, Supplier<B> factory) {
        ring = Ring.builder(size).build();
        free = ring.asQueue();
        for (int made = 0; made < size; made++) {
            free.add(factory.get());
        }
    }

    /** Takes a buffer, or returns null if all are in use. */
    public @Nullable B tryAcquire() {
        return free.poll();
    }

    /** Takes a buffer, for a caller whose demand is bounded by the pool's size, so that running out means a leak. */
    public B acquire() {
        B buffer = tryAcquire();
        if (buffer == null) {
            throw new IllegalStateException("All " + size() + " buffers of the pool are in use");
        }
        return buffer;
    }

    /** Gives a buffer back. The caller must not touch it again. */
    public void release(B buffer) {
        if (!free.offer(buffer)) {
            throw new IllegalStateException("More buffers were released than the pool's " + size());
        }
    }

    /** Returns how many buffers there are, free or not. */
    public int size() {
        return ring.capacity();
    }

    /** Returns how many buffers have not come back. */
    public int inUse() {
        return ring.freeSpace();
    }
}
