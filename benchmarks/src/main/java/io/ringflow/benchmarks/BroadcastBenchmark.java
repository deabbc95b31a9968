package io.ringflow.benchmarks;

import com.lmax.disruptor.BusySpinWaitStrategy;
import com.lmax.disruptor.EventPoller;
import com.lmax.disruptor.RingBuffer;
import com.lmax.disruptor.dsl.ProducerType;
import io.ringflow.monitor.Metric;
import io.ringflow.reactor.RingFlux;
import io.ringflow.stream.LagPolicy;
import io.ringflow.stream.RingSink;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.stream.Stream;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.TearDown;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Sinks;

/**
 * Threads push into a sink of 1,024 items whose subscribers run on those threads, and retry what is refused. Disruptor's
 * consumers are polled in turn by one more thread, as there are no cores for one each. Scores are for one item, delivered
 * to every subscriber.
 */
public class BroadcastBenchmark extends Defaults {
    private static final int MANY = 1 << 18;
    private static final int FEW = 1 << 13;
    private static final int CAPACITY = 1024;

    private final Integer[] items = Items.upTo(Producers.BURST);
    private final Producers producers = new Producers();

    @Param({"wait", "skip", "sinksMany", "disruptor"})
    public String way;

    private static final class Event {
        private Integer item = 0;
    }

    @TearDown
    public void stopThreads() {
        producers.threads.shutdown();
    }

    @Benchmark
    @OperationsPerInvocation(MANY)
    public long oneTo1() {
        return run(1, 1, MANY);
    }

    @Benchmark
    @OperationsPerInvocation(MANY)
    public long oneTo16() {
        return run(1, 16, MANY);
    }

    @Benchmark
    @OperationsPerInvocation(FEW)
    public long oneTo1000() {
        return run(1, 1000, FEW);
    }

    @Benchmark
    @OperationsPerInvocation(MANY)
    public long twoTo1() {
        return run(2, 1, MANY);
    }

    @Benchmark
    @OperationsPerInvocation(MANY)
    public long twoTo16() {
        return run(2, 16, MANY);
    }

    @Benchmark
    @OperationsPerInvocation(FEW)
    public long twoTo1000() {
        return run(2, 1000, FEW);
    }

    private long run(int threads, int subscribers, int count) {
        long delivered = switch (way) {
            case "sinksMany" -> sinksMany(threads, subscribers, count);
            case "disruptor" -> disruptor(threads, subscribers, count);
            default -> ringSink(threads, subscribers, count);
        };
        if (delivered != (long) subscribers * count) {
            throw new IllegalStateException(
                    "Expected " + count + " items for each subscriber, but all got " + delivered);
        }
        return delivered;
    }

    private static List<Receiver> subscribe(Flux<Integer> flux, int subscribers) {
        return Stream.generate(() -> new Receiver(flux, false))
                .limit(subscribers)
                .toList();
    }

    private static long total(List<Receiver> receivers) {
        return receivers.stream().mapToLong(Receiver::count).sum();
    }

    /** A subscriber whose thread is preempted may be overtaken, and what it skips is counted. */
    private long ringSink(int threads, int subscribers, int count) {
        RingSink<Integer> sink = RingSink.builder(CAPACITY)
                .broadcast(way.equals("skip") ? LagPolicy.SKIP : LagPolicy.WAIT)
                .build();
        List<Receiver> receivers = subscribe(RingFlux.from(sink), subscribers);
        producers.push(
                threads,
                count,
                Retry.forThreads(threads),
                index -> sink.offer(items[index]).accepted() ? 1 : 0);
        return total(receivers) + sink.read(Metric.SKIPPED);
    }

    private long sinksMany(int threads, int subscribers, int count) {
        Sinks.Many<Integer> sink = Sinks.many().multicast().onBackpressureBuffer(CAPACITY);
        List<Receiver> receivers = subscribe(sink.asFlux(), subscribers);
        producers.push(
                threads,
                count,
                Retry.forThreads(threads),
                index -> sink.tryEmitNext(items[index]).isSuccess() ? 1 : 0);
        return total(receivers);
    }

    private long disruptor(int threads, int subscribers, int count) {
        RingBuffer<Event> ring = RingBuffer.create(
                threads == 1 ? ProducerType.SINGLE : ProducerType.MULTI,
                Event::new,
                CAPACITY,
                new BusySpinWaitStrategy());
        List<Receiver> receivers = subscribe(Flux.never(), subscribers);
        List<EventPoller<Event>> pollers =
                receivers.stream().map(receiver -> ring.newPoller()).toList();
        pollers.forEach(poller -> ring.addGatingSequences(poller.getSequence()));
        Runnable retry = Retry.forThreads(threads + 1);
        Future<Long> consumer = producers.threads.submit(() -> {
            while (total(receivers) < (long) subscribers * count) {
                poll(pollers, receivers);
                retry.run();
            }
            return total(receivers);
        });
        producers.push(
                threads,
                count,
                retry,
                index -> ring.tryPublishEvent((event, sequence, item) -> event.item = item, items[index]) ? 1 : 0);
        try {
            return consumer.get();
        } catch (InterruptedException | ExecutionException failure) {
            throw new IllegalStateException(failure);
        }
    }

    private static void poll(List<EventPoller<Event>> pollers, List<Receiver> receivers) throws Exception {
        for (int index = 0; index < pollers.size(); index++) {
            Receiver receiver = receivers.get(index);
            pollers.get(index).poll((event, sequence, endOfBatch) -> {
                receiver.onNext(event.item);
                return true;
            });
        }
    }
}
