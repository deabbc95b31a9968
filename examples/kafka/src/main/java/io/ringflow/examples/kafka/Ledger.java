package io.ringflow.examples.kafka;

import io.ringflow.examples.Failure;
import java.util.HashMap;
import java.util.Map;

/** Checks every delivery. A consumer that takes over a partition may go back, but none may ever skip ahead. */
final class Ledger {
    private final Map<String, Position> positions = new HashMap<>();
    private final Map<String, Long> deliveries = new HashMap<>();
    private long distinct;
    private long repeated;

    /** Who delivered a key's latest record, the index after that record, and the first never delivered. */
    private record Position(String consumer, int next, int firstUnseen) {}

    synchronized void add(String consumer, String key, int index) {
        Position position = positions.getOrDefault(key, new Position(consumer, 0, 0));
        int furthest = consumer.equals(position.consumer()) ? position.next() : position.firstUnseen();
        if (index > furthest) {
            throw Failure.of(consumer + " delivered record " + index + " of key " + key + " before record " + furthest);
        }
        if (index == position.firstUnseen()) {
            distinct++;
        } else {
            repeated++;
        }
        positions.put(key, new Position(consumer, index + 1, Math.max(index + 1, position.firstUnseen())));
        deliveries.merge(consumer, 1L, Long::sum);
    }

    synchronized long deliveredBy(String consumer) {
        return deliveries.getOrDefault(consumer, 0L);
    }

    synchronized long distinct() {
        return distinct;
    }

    synchronized long repeated() {
        return repeated;
    }
}
