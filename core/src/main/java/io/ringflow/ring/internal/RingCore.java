package io.ringflow.ring.internal;

import io.ringflow.internal.Slots;
import io.ringflow.ring.Sync;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/**
 * Moves items through a ring. It trusts its arguments, and knows nothing of watermarks, names or statistics.
 *
 * <p>A batch writes its first slot last, in release mode (R2). The opposite side reads slots in order, so it enters
 * a batch only once the whole is done, and the rest can be a plain bulk copy.
 *
 * <p>A call gives up only if the head has not moved since it looked, so contention alone never makes one fail.
 */
public final class RingCore<E> {
    private final int capacity;
    private final Slots<E> slots;
    private final Side producers;
    private final Side consumers;

    /** Whether the consumer goes by the slots alone. Then it may get ahead of the producer's head for a moment. */
    private final boolean trustsSlots;

    /**
     * Whether both sides are {@code SINGLE}, there is a second slot, and no batch was ever enqueued. Then slots fill strictly
     * in order, and the consumer seldom needs the producer's cursor. A batch fills its first slot last, so the producer
     * clears this ahead of one.
     */
    private boolean oneByOne;

    /** Makes an empty ring whose first position is {@code start}. */
    public RingCore(int capacity, Sync producerSync, Sync consumerSync, long start) {
        this(capacity, producerSync, consumerSync, start, false);
    }

    private RingCore(int capacity, Sync producerSync, Sync consumerSync, long start, boolean trustsSlots) {
        this.capacity = capacity;
        this.trustsSlots = trustsSlots;
        oneByOne = capacity > 1 && producerSync == Sync.SINGLE && consumerSync == Sync.SINGLE;
        slots = new Slots<>(capacity);
        producers = new Side(slots, capacity, producerSync, consumerSync, start);
        consumers = producers.opposite();
    }

    /**
     * Makes a ring for a sink's drain, which paces itself. A lone consumer emptied the last lap itself, so for it a
     * full slot is proof enough of a new item, and it need neither read the producers' cursor nor back off.
     */
    public static <E> RingCore<E> forDrain(int capacity, Sync producerSync) {
        return new RingCore<>(capacity, producerSync, Sync.SINGLE, 0, true);
    }

    /** Stores the item if there is room. */
    public boolean enqueue(E item) {
        Side side = producers;
        while (true) {
            long head = side.head;
            if (side.claimable(head, 1) == 0) {
                if (head == side.head) {
                    return false;
                }
            } else if (side.claim(head, 1)) {
                // R2, pairs with A2: protects the item's fields.
                slots.setRelease(head, item);
                side.publish(head, 1);
                return true;
            }
        }
    }

    /** Stores from {@code least} to {@code most} items, or none, and returns how many. {@code least} is positive. */
    public int enqueue(E[] items, int from, int least, int most) {
        if (oneByOne) {
            oneByOne = false;
            VarHandle.releaseFence();
        }
        Side side = producers;
        while (true) {
            long head = side.head;
            int count = side.claimable(head, most);
            if (count < least) {
                if (head == side.head) {
                    return 0;
                }
            } else if (side.claim(head, count)) {
                slots.copyIn(head + 1, items, from + 1, count - 1);
                // R2, pairs with A2: protects the whole batch.
                slots.setRelease(head, items[from]);
                side.publish(head, count);
                return count;
            }
        }
    }

    /** Takes the first item if it is ready. */
    public @Nullable E dequeue() {
        return oneByOne ? dequeueBySlot() : dequeueByClaim();
    }

    /** The producer fills the next slot only after it has moved its head past this one, so that slot is proof enough. */
    private @Nullable E dequeueBySlot() {
        long head = consumers.head;
        // A2, pairs with R2, or with the fence ahead of the first batch.
        boolean proven = slots.getAcquire(head + 1) != null && oneByOne;
        if (!proven && consumers.reach(head, 1) < 1) {
            return null;
        }
        E item = slots.take(head);
        consumers.publish(head, 1);
        return item;
    }

    private @Nullable E dequeueByClaim() {
        Side side = consumers;
        while (true) {
            long head = side.head;
            // A2, pairs with R2.
            if (trustsSlots ? slots.getAcquire(head) == null : side.claimable(head, 1) == 0) {
                if (head == side.head) {
                    return null;
                }
            } else if (side.claim(head, 1)) {
                E item = slots.getPlain(head);
                // R2, pairs with A2: the read above comes before the next lap's write.
                slots.setRelease(head, null);
                side.publish(head, 1);
                return item;
            }
        }
    }

    /** Takes from {@code least} to {@code most} items, or none, and returns how many. {@code least} is positive. */
    public int dequeue(E[] out, int from, int least, int most) {
        Side side = consumers;
        while (true) {
            long head = side.head;
            int count = side.claimable(head, most);
            if (count < least) {
                if (head == side.head) {
                    return 0;
                }
            } else if (fits(head, count, out) && side.claim(head, count)) {
                slots.copyOut(head, out, from, count);
                slots.clear(head + 1, count - 1);
                // R2, pairs with A2: the whole batch is read and emptied before the next lap writes to it.
                slots.setRelease(head, null);
                side.publish(head, count);
                return count;
            }
        }
    }

    /** Returns the first item, if it is ready, and leaves it there. */
    public @Nullable E peek() {
        while (true) {
            long head = consumers.head;
            E item = trustsSlots || consumers.available(head, 1) == 1 ? slots.getAcquire(head) : null;
            if (head == consumers.head) {
                return item;
            }
        }
    }

    /** Returns whether an enqueue would succeed now. */
    public boolean hasRoom() {
        while (true) {
            long head = producers.head;
            boolean room = producers.available(head, 1) == 1;
            if (room || head == producers.head) {
                return room;
            }
        }
    }

    /**
     * Checks, ahead of the claim, that {@code out} can hold the items, since a claim cannot be undone. Returns false if
     * another consumer took them meanwhile.
     */
    private boolean fits(long head, int count, Object[] out) {
        Class<?> type = out.getClass().getComponentType();
        if (type == Object.class) {
            return true;
        }
        for (int offset = 0; offset < count; offset++) {
            E item = slots.getAcquire(head + offset);
            if (!type.isInstance(item)) {
                if (item == null || head != consumers.head) {
                    return false;
                }
                throw new ArrayStoreException("out is a " + out.getClass().getTypeName() + ", but the ring holds a "
                        + item.getClass().getTypeName());
            }
        }
        return true;
    }

    /** Returns the slots that producers had claimed and consumers had not, at one instant during the call. */
    public int size() {
        while (true) {
            long taken = consumers.head;
            long stored = producers.head;
            if (taken == consumers.head) {
                return (int) Math.max(0, Side.distance(taken, stored));
            }
        }
    }

    /** Returns {@code size() >= count}, from the producers' cache lines alone when the ring is well short of it. */
    boolean holdsAtLeast(int count) {
        int free = capacity - count + 1;
        return producers.reach(producers.head, free) < free && size() >= count;
    }

    /** Returns {@code size() <= count}, from the consumers' cache lines alone when the ring is well above it. */
    boolean holdsAtMost(int count) {
        return consumers.reach(consumers.head, count + 1) <= count && size() <= count;
    }

    /** Returns the position of the next item to be taken. */
    public long taken() {
        return consumers.head;
    }

    public int capacity() {
        return capacity;
    }

    boolean hasSingleProducer() {
        return producers.sync() == Sync.SINGLE;
    }

    boolean hasSingleConsumer() {
        return consumers.sync() == Sync.SINGLE;
    }

    /**
     * Refuses every later enqueue; from here on {@link #size} counts all that will ever come. For a ring with
     * {@code MULTI} producers, and to be called once.
     */
    public void seal() {
        producers.seal();
    }

    @Override
    public String toString() {
        return "producers=" + producers.sync() + ", consumers=" + consumers.sync();
    }
}
