package io.ringflow.reactor;

import io.ringflow.stream.OrderedOptions;
import java.util.function.Function;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Scheduler;

/** The two orders in which a keyed stage may emit, each with its operator for Monos and its operator for threads. */
enum Keyed {
    IN_INPUT_ORDER,
    AS_THEY_FINISH;

    <T, R> Function<Flux<T>, Flux<R>> flatMap(Function<T, ?> keyOf, Function<T, Mono<R>> call, OrderedOptions options) {
        return this == IN_INPUT_ORDER
                ? RingFlux.flatMapOrderedByKey(keyOf, call, options)
                : RingFlux.flatMapByKey(keyOf, call, options);
    }

    <T, R> Function<Flux<T>, Flux<R>> map(
            Function<T, ?> keyOf, Function<T, R> mapper, Scheduler scheduler, OrderedOptions options) {
        return this == IN_INPUT_ORDER
                ? RingFlux.mapOrderedByKey(keyOf, mapper, scheduler, options)
                : RingFlux.mapByKey(keyOf, mapper, scheduler, options);
    }

    /** Gives item n the n-th letter as its key, and the last letter to all after. A dash is a null key. */
    static Function<Integer, Object> letters(String keys) {
        return item -> {
            char letter = keys.charAt(Math.min(item, keys.length() - 1));
            return letter == '-' ? null : String.valueOf(letter);
        };
    }
}
