package io.ringflow.benchmarks;

import io.ringflow.reactor.RingFlux;
import io.ringflow.ring.Watermarks;
import io.ringflow.stream.OrderedOptions;
import io.ringflow.stream.ResequenceOptions;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Subscription;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Operators;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/**
 * Prints the live heap that an operator adds to an idle stream, as lines of case, way and bytes. A heap is measured and
 * not timed, so it needs no JMH.
 */
public final class IdleStreams {
    private static final int STREAMS = 400;
    private static final int TRICKLE = 5_000;

    private IdleStreams() {}

    public static void main(String[] arguments) throws InterruptedException {
        // The first pass loads the classes and starts the threads.
        for (boolean warm : List.of(false, true)) {
            long bare = bytesPerStream(source -> source, 3, 1);
            for (var way : ways().entrySet()) {
                long few = bytesPerStream(way.getValue(), 3, 1) - bare;
                if (warm) {
                    System.out.println("threeItems " + way.getKey() + " " + few);
                    System.out.println(
                            "trickle " + way.getKey() + " " + (bytesPerStream(way.getValue(), 1, TRICKLE) - bare));
                }
            }
        }
    }

    private static Map<String, Function<Flux<Integer>, Flux<Integer>>> ways() {
        Scheduler parallel = Schedulers.parallel();
        Watermarks marks = Watermarks.of(256, 1024);
        ResequenceOptions numbered = ResequenceOptions.startingAt(0).withGapTimeout(Duration.ofSeconds(1));
        Map<String, Function<Flux<Integer>, Flux<Integer>>> ways = new LinkedHashMap<>();
        ways.put("mapOrdered", RingFlux.mapOrdered(item -> item));
        ways.put("flatMapOrdered", RingFlux.flatMapOrdered(Mono::just, 16));
        OrderedOptions options = OrderedOptions.concurrency(16);
        ways.put("flatMapManyOrdered", RingFlux.flatMapManyOrdered(Mono::just, options));
        ways.put("flatMapOrderedByKey", RingFlux.flatMapOrderedByKey(item -> item, Mono::just, options));
        ways.put("mapOrderedByKey", RingFlux.mapOrderedByKey(item -> item, item -> item, parallel, options));
        ways.put("resequence", RingFlux.resequence(Integer::longValue, numbered));
        ways.put("watermarkBuffer", RingFlux.watermarkBuffer(marks));
        ways.put("publishOn", RingFlux.publishOn(parallel, marks));
        ways.put(
                "burstsOn",
                RingFlux.<Integer>burstsOn(parallel, marks, 1).andThen(lists -> lists.map(list -> list.get(0))));
        ways.put("flatMapSequential", source -> source.flatMapSequential(Mono::just));
        ways.put("reactorPublishOn", source -> source.publishOn(parallel));
        return ways;
    }

    /** In each round every stream is sent some items, and then all are awaited. */
    private static long bytesPerStream(Function<Flux<Integer>, Flux<Integer>> operator, int items, int rounds)
            throws InterruptedException {
        List<Tap> taps = new ArrayList<>(STREAMS);
        List<Receiver> receivers = new ArrayList<>(STREAMS);
        long before = liveHeap();
        for (int index = 0; index < STREAMS; index++) {
            taps.add(new Tap());
            receivers.add(new Receiver(taps.get(index).transform(operator), true));
        }
        for (int round = 1; round <= rounds; round++) {
            taps.forEach(tap -> tap.send(items));
            for (Receiver receiver : receivers) {
                while (receiver.count() < (long) round * items) {
                    Thread.onSpinWait();
                }
            }
        }
        long after = liveHeap();
        taps.forEach(Tap::complete);
        receivers.forEach(receiver -> receiver.await(items * rounds));
        return (after - before) / STREAMS;
    }

    private static long liveHeap() throws InterruptedException {
        // Lets the workers go idle, and the watchdog drop them.
        Thread.sleep(300);
        System.gc();
        return ManagementFactory.getMemoryPoolMXBeans().stream()
                .map(pool -> pool.getCollectionUsage())
                .mapToLong(usage -> usage == null ? 0 : usage.getUsed())
                .sum();
    }

    /** A source that holds nothing, and whose sender waits for demand. */
    private static final class Tap extends Flux<Integer> implements Subscription {
        private @Nullable CoreSubscriber<? super Integer> subscriber;
        private volatile long requested;
        private int sent;

        @Override
        public void subscribe(CoreSubscriber<? super Integer> actual) {
            subscriber = actual;
            actual.onSubscribe(this);
        }

        @Override
        public synchronized void request(long count) {
            requested = Operators.addCap(requested, count);
        }

        @Override
        public void cancel() {}

        void send(int count) {
            for (int left = count; left > 0; left--) {
                while (sent == requested) {
                    Thread.onSpinWait();
                }
                Objects.requireNonNull(subscriber).onNext(sent++);
            }
        }

        void complete() {
            Objects.requireNonNull(subscriber).onComplete();
        }
    }
}
