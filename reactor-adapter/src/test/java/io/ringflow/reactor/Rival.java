package io.ringflow.reactor;

import io.ringflow.ring.Watermarks;
import io.ringflow.stream.Bursts;
import io.ringflow.stream.OrderedOptions;
import java.time.Duration;
import java.util.List;
import java.util.function.Function;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Scheduler;
import reactor.util.concurrent.Queues;

/** Reactor's own operator and ours for the same job. A test that passes on both asks only what users already have. */
enum Rival {
    REACTOR,
    RINGFLOW;

    <T, R> Function<Flux<T>, Flux<R>> flatMapOrdered(Function<T, Mono<R>> call, int concurrency) {
        return this == REACTOR
                ? flux -> flux.flatMapSequential(call, concurrency)
                : RingFlux.flatMapOrdered(call, concurrency);
    }

    <T, R> Function<Flux<T>, Flux<R>> flatMapManyOrdered(Function<T, ? extends Publisher<R>> stream, int concurrency) {
        return this == REACTOR
                ? flux -> flux.flatMapSequential(stream, concurrency)
                : RingFlux.flatMapManyOrdered(stream, OrderedOptions.concurrency(concurrency));
    }

    <T, R> Function<Flux<T>, Flux<R>> mapOrdered(Function<T, R> mapper, Scheduler scheduler, int concurrency) {
        return this == REACTOR
                ? flatMapOrdered(
                        item -> Mono.fromCallable(() -> mapper.apply(item)).subscribeOn(scheduler), concurrency)
                : RingFlux.mapOrdered(mapper, scheduler, concurrency);
    }

    /** With no concurrency given. */
    <T, R> Function<Flux<T>, Flux<R>> mapOrdered(Function<T, R> mapper, Scheduler scheduler) {
        return this == REACTOR
                ? mapOrdered(mapper, scheduler, Queues.SMALL_BUFFER_SIZE)
                : RingFlux.mapOrdered(mapper, scheduler);
    }

    <T> Function<Flux<T>, Flux<List<T>>> batches(int maxCount, Duration linger, Scheduler scheduler) {
        return this == REACTOR
                ? flux -> flux.bufferTimeout(maxCount, linger, scheduler, true)
                : RingFlux.burstsOn(
                        scheduler,
                        Watermarks.of(maxCount, 4 * maxCount),
                        Bursts.upTo(maxCount).withLinger(linger));
    }

    <T> Function<Flux<T>, Flux<T>> publishOn(Scheduler scheduler, int bound) {
        return this == REACTOR
                ? flux -> flux.publishOn(scheduler, bound)
                : RingFlux.publishOn(scheduler, Watermarks.of(bound / 4, bound));
    }
}
