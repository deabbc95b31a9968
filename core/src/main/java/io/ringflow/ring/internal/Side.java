package io.ringflow.ring.internal;

import io.ringflow.internal.Slots;
import io.ringflow.internal.timing.Backoff;
import io.ringflow.ring.Sync;

/**
 * The producers or the consumers of a ring. Both work in the same three steps: see what is {@link #claimable},
 * {@link #claim} it, and, having filled or emptied the slots, {@link #publish} it.
 *
 * <p>The modes differ in how the opposite side learns of finished slots. A {@code SINGLE} side has no rival to claim
 * against, so it moves its head only then. A {@code MULTI_SPIN} side moves its tail, in the order of the claims. A
 * {@code MULTI} side finishes in any order, so the slots themselves tell: full means published, and empty means freed.
 */
final class Side extends PaddedSideCursors {
    /** Added to the producers' head to seal the ring: far beyond any limit, yet short of looking negative. */
    private static final long SEAL = 1L << 62;

    private final Sync sync;
    private final Slots<?> slots;

    /** How far this side may run ahead of the opposite one: the capacity for producers, 0 for consumers. */
    private final int lead;

    private final int minDistance;

    private final Side opposite;

    /** A copy, which spares a read of the opposite side's object. */
    private final Sync oppositeSync;

    /** Makes the producers' side and, as its {@link #opposite}, the consumers'. */
    Side(Slots<?> slots, int capacity, Sync producers, Sync consumers, long start) {
        this.slots = slots;
        sync = producers;
        oppositeSync = consumers;
        lead = capacity;
        minDistance = minDistanceFor(capacity);
        head = tail = limit = start;
        opposite = new Side(this);
    }

    private Side(Side producers) {
        slots = producers.slots;
        sync = producers.oppositeSync;
        oppositeSync = producers.sync;
        lead = 0;
        minDistance = producers.minDistance;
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
        return finished(start, atMost(reach(start, wanted), wanted));
    }

    /** As {@link #available}, for a thread that is about to claim them. It may {@link #backOff} first. */
    int claimable(long start, int wanted) {
        long known = knownReach(start);
        return finished(start, known >= wanted ? wanted : atMost(lookAhead(start, known), wanted));
    }

    /** Returns how far the limit is from {@code start}, looking afresh only if it seems nearer than {@code wanted}. */
    long reach(long start, int wanted) {
        long known = knownReach(start);
        return known >= wanted ? known : freshReach(start);
    }

    private static int atMost(long reach, int wanted) {
        return (int) Math.max(0, Math.min(reach, wanted));
    }

    private int finished(long start, int count) {
        // A2, pairs with R2. The limit came first: the opposite side has claimed these slots, so what they show
        // belongs to this lap and not to the one before.
        return oppositeSync == Sync.MULTI ? slots.countRun(start, count, lead > 0) : count;
    }

    private long knownReach(long start) {
        // A3, pairs with R3.
        return (long) LIMIT.getAcquire(this) - start;
    }

    private long freshReach(long start) {
        // A1 pairs with R1, and for a MULTI side A0 with R0.
        long reached = oppositeSync == Sync.MULTI_SPIN ? opposite.tail : opposite.head;
        long fresh = lead > 0 ? reached + lead : start + distance(start, reached);
        if (fresh != (long) LIMIT.getOpaque(this)) {
            // R3, pairs with A3: passes on what A0 or A1 acquired to the other threads of this side.
            LIMIT.setRelease(this, fresh);
        }
        return fresh - start;
    }

    private long lookAhead(long start, long known) {
        long found = freshReach(start);
        return found > Math.max(known, 0) && found < minDistance ? backOff(start, found) : found;
    }

    private long backOff(long start, long found) {
        if (!tryBackOff()) {
            return found;
        }
        long reach = freshReach(start);
        backedOff(reach > found);
        return reach;
    }

    /** Takes {@code count} slots from {@code start}. Fails only if another thread of this side got there first. */
    boolean claim(long start, int count) {
        // R0, pairs with A0: whoever sees this claim also sees the slots as the claimer found them.
        return sync == Sync.SINGLE || HEAD.compareAndSet(this, start, start + count);
    }

    /** Hands finished slots to the opposite side. For a {@code MULTI} side, R2 has done so already. */
    void publish(long start, int count) {
        // R1, pairs with A1: protects the slots' contents.
        if (sync == Sync.SINGLE) {
            HEAD.setRelease(this, start + count);
        } else if (sync == Sync.MULTI_SPIN) {
            awaitTurn(start);
            TAIL.setRelease(this, start + count);
        }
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
