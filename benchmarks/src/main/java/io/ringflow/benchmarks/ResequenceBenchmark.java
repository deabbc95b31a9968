package io.ringflow.benchmarks;

import io.ringflow.reactor.RingFlux;
import io.ringflow.stream.ResequenceOptions;
import java.util.ArrayList;
import java.util.List;
import java.util.PriorityQueue;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.Supplier;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Param;
import reactor.core.publisher.Flux;

/** {@code resequence} beside what users write by hand, which has no bound, no timeout and no discards. */
public class ResequenceBenchmark extends Defaults {
    private static final int ITEMS = 1 << 17;

    private final Integer[] near = Shuffle.inBlocks(ITEMS, 32);
    private final Integer[] far = Shuffle.inBlocks(ITEMS, 512);

    @Param({"ringflow", "treeMap", "priorityQueue"})
    public String way;

    @Benchmark
    @OperationsPerInvocation(ITEMS)
    public long shuffledBy32() {
        return run(near);
    }

    @Benchmark
    @OperationsPerInvocation(ITEMS)
    public long shuffledBy512() {
        return run(far);
    }

    private long run(Integer[] items) {
        Function<Flux<Integer>, Flux<Integer>> operator = switch (way) {
            case "treeMap" -> byHand(ByTreeMap::new);
            case "priorityQueue" -> byHand(ByPriorityQueue::new);
            default -> RingFlux.resequence(Integer::longValue, ResequenceOptions.startingAt(0));
        };
        return Receiver.inOrder(Items.unfused(items).transform(operator), ITEMS);
    }

    private static Function<Flux<Integer>, Flux<Integer>> byHand(Supplier<Function<Integer, List<Integer>>> state) {
        return source -> Flux.defer(() -> source.concatMapIterable(state.get()));
    }

    private static final class ByTreeMap implements Function<Integer, List<Integer>> {
        private final TreeMap<Integer, Integer> held = new TreeMap<>();
        private int next;

        @Override
        public List<Integer> apply(Integer item) {
            held.put(item, item);
            List<Integer> ready = new ArrayList<>();
            for (; !held.isEmpty() && held.firstKey() == next; next++) {
                ready.add(held.pollFirstEntry().getValue());
            }
            return ready;
        }
    }

    private static final class ByPriorityQueue implements Function<Integer, List<Integer>> {
        private final PriorityQueue<Integer> held = new PriorityQueue<>();
        private int next;

        @Override
        public List<Integer> apply(Integer item) {
            held.add(item);
            List<Integer> ready = new ArrayList<>();
            for (; !held.isEmpty() && held.element() == next; next++) {
                ready.add(held.remove());
            }
            return ready;
        }
    }
}
