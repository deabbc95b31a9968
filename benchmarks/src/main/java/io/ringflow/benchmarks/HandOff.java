package io.ringflow.benchmarks;

import io.reactivex.rxjava3.core.Flowable;
import io.ringflow.reactor.RingFlux;
import io.ringflow.ring.Watermarks;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.core.scheduler.Schedulers;

/** The ways to move items to another thread. Each holds 1,024 items, and asks for more when 256 are left. */
final class HandOff {
    private static final int HELD = 1024;

    private HandOff() {}

    static Publisher<Integer> apply(String way, Flux<Integer> source) {
        return switch (way) {
            case "ringflow" ->
                source.transform(RingFlux.publishOn(Schedulers.parallel(), Watermarks.of(HELD / 4, HELD)));
            case "reactor" -> source.publishOn(Schedulers.parallel(), HELD);
            case "rxjava" ->
                Flowable.fromPublisher(source)
                        .observeOn(io.reactivex.rxjava3.schedulers.Schedulers.computation(), false, HELD);
            default -> throw new IllegalArgumentException("No way to hand off is called " + way);
        };
    }
}
