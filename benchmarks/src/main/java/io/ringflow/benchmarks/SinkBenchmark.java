package io.ringflow.benchmarks;

import io.ringflow.reactor.RingFlux;
import io.ringflow.stream.RingSink;
import java.util.concurrent.CompletableFuture;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.TearDown;
import reactor.core.publisher.Flux;
import reactor.core.publisher.FluxSink;
import reactor.core.publisher.Sinks;
import reactor.util.concurrent.Queues;

/**
 * Threads push into one subscriber, which runs on those threads, and retry what is refused. All sinks hold 1,024 items,
 * except that {@code Flux.create} has no bound. The time runs until the last item is delivered.
 */
public class SinkBenchmark extends Defaults {
    private static final int ITEMS = 1 << 19;
    private static final int CAPACITY = 1024;
    private static final int BURST = Producers.BURST;

    private final Integer[] items = Items.upTo(BURST);
    private final Producers pushers = new Producers();

    @Param({"ringflow", "ringflowBursts", "sinksMany", "fluxCreate"})
    public String way;

    @TearDown
    public void stopThreads() {
        pushers.threads.shutdown();
    }

    @Benchmark
    @OperationsPerInvocation(ITEMS)
    public long twoProducers() {
        return run(2);
    }

    @Benchmark
    @OperationsPerInvocation(ITEMS)
    public long sixteenProducers() {
        return run(16);
    }

    private long run(int producers) {
        return switch (way) {
            case "sinksMany" -> sinksMany(producers);
            case "fluxCreate" -> fluxCreate(producers);
            default -> ringSink(producers);
        };
    }

    private long ringSink(int producers) {
        RingSink<Integer> sink = RingSink.builder(CAPACITY).build();
        Receiver receiver = new Receiver(RingFlux.from(sink), false);
        produce(
                producers,
                way.equals("ringflowBursts")
                        ? index -> sink.offerBurst(items, index, BURST - index)
                        : index -> sink.offer(items[index]).accepted() ? 1 : 0);
        sink.complete();
        return receiver.await(ITEMS);
    }

    private long sinksMany(int producers) {
        Sinks.Many<Integer> sink = Sinks.many()
                .unicast()
                .onBackpressureBuffer(Queues.<Integer>get(CAPACITY).get());
        Receiver receiver = new Receiver(sink.asFlux(), false);
        produce(producers, index -> sink.tryEmitNext(items[index]).isSuccess() ? 1 : 0);
        sink.tryEmitComplete().orThrow();
        return receiver.await(ITEMS);
    }

    private long fluxCreate(int producers) {
        CompletableFuture<FluxSink<Integer>> created = new CompletableFuture<>();
        Receiver receiver = new Receiver(Flux.create(created::complete), false);
        FluxSink<Integer> sink = created.join();
        produce(producers, index -> {
            sink.next(items[index]);
            return 1;
        });
        sink.complete();
        return receiver.await(ITEMS);
    }

    private void produce(int producers, Producers.Push push) {
        pushers.push(producers, ITEMS, Retry.forThreads(producers), push);
    }
}
