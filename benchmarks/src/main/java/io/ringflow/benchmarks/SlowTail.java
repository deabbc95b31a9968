package io.ringflow.benchmarks;

import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.test.scheduler.VirtualTimeScheduler;

/** 10,000 calls of 5 ms, one in a hundred taking 200 ms. Virtual time makes the result exact, so it needs no JMH. */
public final class SlowTail {
    private static final int CALLS = 10_000;

    private SlowTail() {}

    public static long virtualMillis(String way, boolean oneAtATime) {
        VirtualTimeScheduler time = VirtualTimeScheduler.create();
        AtomicLong end = new AtomicLong();
        Flux<Integer> results = FlatMapOrderedBenchmark.apply(
                        way,
                        Flux.range(0, CALLS),
                        call -> Mono.just(call).delayElement(Duration.ofMillis(call % 100 == 0 ? 200 : 5), time))
                .doOnComplete(() -> end.set(time.now(TimeUnit.MILLISECONDS)));
        Receiver receiver =
                new Receiver(oneAtATime ? results.concatMap(Mono::just, 0) : results, !way.equals("flatMap"));
        time.advanceTimeBy(Duration.ofHours(1));
        receiver.await(CALLS);
        return end.get();
    }
}
