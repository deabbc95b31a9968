package io.ringflow.benchmarks;

import io.ringflow.reorder.ReorderBuffer;
import java.util.Arrays;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Setup;

/** Inserts numbers that are shuffled across half the window, and drains after every 32. */
public class ReorderBufferBenchmark extends Defaults {
    private static final int ITEMS = 1 << 18;
    private static final int BURST = 32;

    private final Object item = new Object();
    private final Object[] out = new Object[BURST];

    /** The window. */
    @Param({"1024", "16384", "131072"})
    public int way;

    private int[] numbers;
    private ReorderBuffer<Object> buffer;

    @Setup
    public void setUp() {
        numbers = Arrays.stream(Shuffle.inBlocks(ITEMS, way / 2))
                .mapToInt(Integer::intValue)
                .toArray();
        buffer = ReorderBuffer.startingAt(0).window(way).build();
    }

    @Benchmark
    @OperationsPerInvocation(ITEMS)
    public long insertAndDrain() {
        long base = buffer.minSequence();
        for (int from = 0; from < ITEMS; from += BURST) {
            for (int index = from; index < from + BURST; index++) {
                buffer.insert(base + numbers[index], item);
            }
            while (buffer.drain(out, 0, BURST) == BURST) {}
        }
        if (buffer.minSequence() != base + ITEMS) {
            throw new IllegalStateException("Not all was drained: " + buffer);
        }
        return base;
    }
}
