package io.ringflow.ring.internal;

import io.ringflow.internal.Slots;
import io.ringflow.ring.Sync;

/**
 * The producers or the consumers of a ring. Both work in the same three steps: see what is {@link #available},
 * {@link #claim} it, and, having filled or emptied the slots, {@link #publish} it.
 *
 * <p>A {@code SINGLE} or {@code MULTI_SPIN} side finishes its claims in order and tells the opposite side through its
 * tail. A {@code MULTI} side finishes them in any order, so the slots themselves tell: full means published, and empty
 * means freed.
 */
final class Side extends PaddedCursors {
    /** Added to the producers' head to seal the ring: far beyond any limit, yet short of looking negative. */
    private static final long SEAL = 1L << 62;

    private final Sync sync;
    private final Slots<?> slots;

    /** How far this side may run ahead of the opposite one: the capacity for producers, 0 for consumers. */
    private final int lead;

    private final Side opposite;
    private final boolean readsSlots;

    /** Makes the producers' side and, as its {@link #opposite}, the consumers'. */
    Side(Slots<?> slots, int capacity, Sync producers, Sync consumers, long start) {
        this.slots = slots;
        sync = producers;
        lead = capacity;
        readsSlots = consumers == Sync.MULTI;
        head = tail = limit = start;
        opposite = new Side(this, consumers);
    }

    private Side(Side producers, Sync consumers) {
        slots = producers.slots;
        sync = consumers;
        lead = 0;
        readsSlots = producers.sync == Sync.MULTI;
        head = tail = limit = producers.head;
        opposite = producers;
    }

    /** Returns {@code to - from}, whether or not {@code to} is a sealed head. */
    static long distance(long from, long to) {
        return (to - from) << 2 >> 2;
    }

    Side opposite() {
        return opposite;
    }

    Sync sync() {
        return sync;
    }

    /** Counts the slots from {@code start}, up to {@code wanted}. The count holds as long as the head stays there. */
    int available(long start, int wanted) {
        int count = (int) Math.max(0, Math.min(reach(start, wanted), wanted));
        // A2, pairs with R2. The limit came first: the opposite side has claimed these slots, so what they show
        // belongs to this lap and not to the one before.
        return readsSlots ? slots.countRun(start, count, lead > 0) : count;
    }

    /** Returns how far the limit is from {@code start}, looking afresh only if it seems nearer than {@code wanted}. */
    long reach(long start, int wanted) {
        // A3, pairs with R3.
        long known = (long) LIMIT.getAcquire(this) - start;
        return known >= wanted ? known : refreshLimit(start) - start;
    }

    private long refreshLimit(long start) {
        // A0 pairs with R0, and A1 with R1.
        long reached = readsSlots ? opposite.head : opposite.tail;
        long fresh = lead > 0 ? reached + lead : start + distance(start, reached);
        if (fresh != (long) LIMIT.getOpaque(this)) {
            // R3, pairs with A3: passes on what A0 or A1 acquired to the other threads of this side.
            LIMIT.setRelease(this, fresh);
        }
        return fresh;
    }

    /** Takes {@code count} slots from {@code start}. Fails only if another thread of this side got there first. */
    boolean claim(long start, int count) {
        // R0, pairs with A0: whoever sees this claim also sees the slots as the claimer found them.
        if (sync == Sync.SINGLE) {
            HEAD.setRelease(this, start + count);
            return true;
        }
        return HEAD.compareAndSet(this, start, start + count);
    }

    /** Hands finished slots to the opposite side. For a {@code MULTI} side, R2 has done so already. */
    void publish(long start, int count) {
        if (sync == Sync.MULTI) {
            return;
        }
        if (sync == Sync.MULTI_SPIN) {
            awaitTurn(start);
        }
        // R1, pairs with A1: protects the slots' contents.
        TAIL.setRelease(this, start + count);
    }

    private void awaitTurn(long start) {
        // Acquires the earlier claim's R1, so that our own R1 covers that claim's slots too.
        for (int round = 0; (long) TAIL.getAcquire(this) != start; ) {
            round = Backoff.pause(round);
        }
    }

    /** Makes every later claim fail, in one step with respect to the claims that succeed. */
    void seal() {
        long unused = (long) HEAD.getAndAdd(this, SEAL);
    }
}
