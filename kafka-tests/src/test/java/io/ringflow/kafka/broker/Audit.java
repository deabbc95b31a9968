package io.ringflow.kafka.broker;

import io.ringflow.examples.kafka.Topic;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.TopicPartition;

/** Checks the handlers and commits of a group, on a topic that {@link Topic#fill} filled. */
final class Audit {
    private final List<String> faults = new ArrayList<>();
    private final Map<Integer, BitSet> finishedOffsets = new HashMap<>();
    private final Map<String, Integer> finishedOfKey = new HashMap<>();

    /** For each owner and key, the value that last started, and whether it is running. */
    private final Map<List<Object>, Integer> lastStarted = new HashMap<>();

    private final Set<List<Object>> running = new HashSet<>();
    private int repeats;

    /** An owner is one spell of a consumer's. It may start a key at a repeat, and must then go on in order. */
    synchronized void started(Object owner, String key, int value) {
        Integer before = lastStarted.put(List.of(owner, key), value);
        if (value > finishedOfKey.getOrDefault(key, 0) || (before != null && value != before + 1)) {
            faults.add("key " + key + " started " + value + " after " + before);
        }
        if (!running.add(List.of(owner, key))) {
            faults.add("key " + key + " ran twice at once, at " + value);
        }
    }

    synchronized void finished(Object owner, String key, int value, int partition, long offset) {
        running.remove(List.of(owner, key));
        finishedOfKey.merge(key, value + 1, Math::max);
        BitSet offsets = finishedOffsets.computeIfAbsent(partition, absent -> new BitSet());
        repeats += offsets.get((int) offset) ? 1 : 0;
        offsets.set((int) offset);
    }

    synchronized void committing(Map<TopicPartition, OffsetAndMetadata> offsets) {
        offsets.forEach((name, commit) -> {
            int unfinished =
                    finishedOffsets.getOrDefault(name.partition(), new BitSet()).nextClearBit(0);
            if (commit.offset() > unfinished) {
                faults.add(name + " committed " + commit.offset() + " before " + unfinished + " was finished");
            }
        });
    }

    synchronized int distinct() {
        return finishedOffsets.values().stream().mapToInt(BitSet::cardinality).sum();
    }

    synchronized int repeats() {
        return repeats;
    }

    synchronized List<String> faults() {
        return List.copyOf(faults);
    }
}
