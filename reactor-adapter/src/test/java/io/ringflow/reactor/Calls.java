package io.ringflow.reactor;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** A publisher for each item, which does nothing until the test says so. */
final class Calls {
    final Log<Integer> started = new Log<>();

    private final Map<Integer, Source> sources = new ConcurrentHashMap<>();

    Flux<Integer> stream(Integer item) {
        return of(started.note(item));
    }

    Mono<Integer> mono(Integer item) {
        return Mono.fromDirect(stream(item));
    }

    Source of(int item) {
        return sources.computeIfAbsent(item, unused -> new Source());
    }

    /** Has each of these calls send its item, and complete. */
    void answer(int... items) {
        for (int item : items) {
            of(item).send(item);
            of(item).complete();
        }
    }
}
