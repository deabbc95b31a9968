package io.ringflow.benchmarks;

import java.util.Arrays;
import java.util.function.Function;
import java.util.stream.Stream;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Warmup;

/** Jackson reads and rewrites lines of JSON, in order. {@code mapConcurrent} needs JDK 24 or newer. */
@Warmup(iterations = 4, time = 2)
public class JsonBenchmark extends Defaults {
    private static final int LINES = 20_000;

    /** More than the cores, so that none waits while a result is handed over and the next task submitted. */
    private static final int AHEAD = 32 * OrderedMap.CORES;

    private final Integer[] items = Items.upTo(LINES);
    private final JsonLines work = new JsonLines(LINES);
    private final Pekko pekko = new Pekko();

    @Param({
        "ringflow",
        "map",
        "batches",
        "parallelOrdered",
        "flatMapSequential",
        "concatMapEager",
        "parallelStream",
        "pekko",
        "mapConcurrent"
    })
    public String way;

    @TearDown
    public void tearDown() {
        pekko.stop();
    }

    @Benchmark
    @OperationsPerInvocation(LINES)
    public long lines() throws ReflectiveOperationException {
        return switch (way) {
            case "parallelStream" -> inOrder(Arrays.stream(items).parallel().map(work).toList().stream());
            case "mapConcurrent" -> inOrder(mapConcurrent());
            case "pekko" ->
                pekko.inOrder(items, lines -> lines.mapAsync(AHEAD, item -> pekko.onDispatcher(item, work)));
            default -> Receiver.inOrder(OrderedMap.apply(way, Items.unfused(items), work), LINES);
        };
    }

    private Stream<?> mapConcurrent() throws ReflectiveOperationException {
        Object gatherer = Class.forName("java.util.stream.Gatherers")
                .getMethod("mapConcurrent", int.class, Function.class)
                .invoke(null, AHEAD, work);
        return (Stream<?>) Stream.class
                .getMethod("gather", Class.forName("java.util.stream.Gatherer"))
                .invoke(Arrays.stream(items), gatherer);
    }

    private static long inOrder(Stream<?> results) {
        return Items.checkCount(
                results.mapToInt(item -> (Integer) item).reduce(0, (next, item) -> item == next ? next + 1 : -1),
                LINES);
    }
}
