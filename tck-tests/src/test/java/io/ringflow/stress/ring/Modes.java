package io.ringflow.stress.ring;

import io.ringflow.ring.Ring;
import io.ringflow.ring.Sync;
import io.ringflow.ring.Watermarks;
import java.io.Serializable;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * A mode for each side of a ring. Each state takes the next pair that its actors may use, and starts its outcome with
 * it, so that one test covers every pair and a failure names the one at fault. jcstress serialises outcomes.
 */
record Modes(Sync producers, Sync consumers) implements Serializable {
    /** Matches the pair at the start of an outcome. */
    static final String ANY = "\\w+/\\w+, ";

    private static final List<Sync> ALL = List.of(Sync.values());
    private static final List<Sync> SHARED = List.of(Sync.MULTI, Sync.MULTI_SPIN);
    private static final AtomicInteger TURN = new AtomicInteger();

    static Modes oneThreadASide() {
        return next(ALL, ALL);
    }

    static Modes sharedProducers() {
        return next(SHARED, ALL);
    }

    static Modes sharedConsumers() {
        return next(ALL, SHARED);
    }

    static Modes bothShared() {
        return next(SHARED, SHARED);
    }

    private static Modes next(List<Sync> producers, List<Sync> consumers) {
        int turn = Math.floorMod(TURN.getAndIncrement(), producers.size() * consumers.size());
        return new Modes(producers.get(turn % producers.size()), consumers.get(turn / producers.size()));
    }

    <E> Ring<E> ring(int capacity) {
        return Ring.builder(capacity).producers(producers).consumers(consumers).build();
    }

    /** Returns a ring that holds the given letters. */
    Ring<Character> ring(int capacity, String held) {
        Ring<Character> ring = ring(capacity);
        Letters.enqueueBulk(ring, held);
        return ring;
    }

    Ring<Character> ring(int capacity, String held, Watermarks marks) {
        Ring<Character> ring = ring(capacity, held);
        ring.setWatermarks(marks);
        return ring;
    }

    @Override
    public String toString() {
        return producers + "/" + consumers;
    }
}
