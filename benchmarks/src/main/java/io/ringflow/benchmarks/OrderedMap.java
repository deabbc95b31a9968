package io.ringflow.benchmarks;

import io.reactivex.rxjava3.core.Flowable;
import io.ringflow.reactor.RingFlux;
import java.util.Comparator;
import java.util.function.UnaryOperator;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;
import reactor.util.function.Tuple2;

/** The ways to map in order. */
final class OrderedMap {
    static final int CORES = Runtime.getRuntime().availableProcessors();

    private OrderedMap() {}

    static Publisher<Integer> apply(String way, Flux<Integer> source, UnaryOperator<Integer> work) {
        return switch (way) {
            case "ringflow" -> source.transform(RingFlux.mapOrdered(work));
            case "map" -> source.map(work);
            case "flatMapSequential" ->
                source.flatMapSequential(
                        item -> Mono.fromCallable(() -> work.apply(item)).subscribeOn(Schedulers.parallel()));
            case "parallelOrdered" ->
                source.index()
                        .parallel()
                        .runOn(Schedulers.parallel())
                        .map(indexed -> indexed.mapT2(work))
                        .ordered(Comparator.comparingLong(Tuple2::getT1))
                        .map(Tuple2::getT2);
            case "batches" -> batches(source, work);
            case "concatMapEager" ->
                Flowable.fromPublisher(source)
                        .concatMapEager(item -> Flowable.fromCallable(() -> work.apply(item))
                                .subscribeOn(io.reactivex.rxjava3.schedulers.Schedulers.computation()));
            default -> throw new IllegalArgumentException("No way to map is called " + way);
        };
    }

    /** Eight batches of 128 hold as many items as Ringflow's default window. */
    private static Flux<Integer> batches(Flux<Integer> source, UnaryOperator<Integer> work) {
        return source.buffer(128)
                .flatMapSequential(
                        batch -> Mono.fromCallable(() -> {
                                    batch.replaceAll(work);
                                    return batch;
                                })
                                .subscribeOn(Schedulers.parallel()),
                        8,
                        1)
                .flatMapIterable(batch -> batch, 1);
    }
}
