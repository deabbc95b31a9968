package io.ringflow.reactor;

import io.ringflow.stream.OrderedOptions;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.params.provider.Arguments;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Scheduler;

/** The seven maps, each of which can run the same call. Those on a scheduler block for its result. */
enum MapKind {
    MAP_ORDERED,
    MAP_ORDERED_BY_KEY,
    MAP_BY_KEY,
    FLAT_MAP_ORDERED,
    FLAT_MAP_ORDERED_BY_KEY,
    FLAT_MAP_BY_KEY,
    FLAT_MAP_MANY_ORDERED;

    static final String ALL = "io.ringflow.reactor.MapKind#all";
    static final String ORDERED = "io.ringflow.reactor.MapKind#ordered";
    static final String KEYED = "io.ringflow.reactor.MapKind#keyed";

    static Stream<Arguments> all() {
        return pacedAndEager(values());
    }

    static Stream<Arguments> ordered() {
        return pacedAndEager(
                MAP_ORDERED, MAP_ORDERED_BY_KEY, FLAT_MAP_ORDERED, FLAT_MAP_ORDERED_BY_KEY, FLAT_MAP_MANY_ORDERED);
    }

    static Stream<Arguments> keyed() {
        return pacedAndEager(MAP_ORDERED_BY_KEY, MAP_BY_KEY, FLAT_MAP_ORDERED_BY_KEY, FLAT_MAP_BY_KEY);
    }

    static Stream<Arguments> pacedAndEager(MapKind... kinds) {
        return Stream.of(kinds).flatMap(kind -> Stream.of(Pacing.values()).map(pacing -> Arguments.of(kind, pacing)));
    }

    /** Gives each item a key of its own. */
    <R> Function<Flux<Integer>, Flux<R>> of(
            Function<Integer, Mono<R>> call, Scheduler scheduler, OrderedOptions options) {
        return of(item -> item, call, scheduler, options);
    }

    <R> Function<Flux<Integer>, Flux<R>> of(
            Function<Integer, ?> keyOf, Function<Integer, Mono<R>> call, Scheduler scheduler, OrderedOptions options) {
        Function<Integer, R> mapper = item -> call.apply(item).block();
        return switch (this) {
            case MAP_ORDERED -> RingFlux.mapOrdered(mapper, scheduler, options);
            case MAP_ORDERED_BY_KEY -> RingFlux.mapOrderedByKey(keyOf, mapper, scheduler, options);
            case MAP_BY_KEY -> RingFlux.mapByKey(keyOf, mapper, scheduler, options);
            case FLAT_MAP_ORDERED -> RingFlux.flatMapOrdered(call, options);
            case FLAT_MAP_ORDERED_BY_KEY -> RingFlux.flatMapOrderedByKey(keyOf, call, options);
            case FLAT_MAP_BY_KEY -> RingFlux.flatMapByKey(keyOf, call, options);
            case FLAT_MAP_MANY_ORDERED -> RingFlux.flatMapManyOrdered(call, options);
        };
    }

    enum Pacing {
        PACED,
        EAGER;

        OrderedOptions options(int concurrency, int window) {
            OrderedOptions options = OrderedOptions.concurrency(concurrency);
            return this == PACED ? options.withMaxWindow(window) : options.withPrefetch(window);
        }
    }
}
