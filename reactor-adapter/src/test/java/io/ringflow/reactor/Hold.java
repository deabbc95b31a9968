package io.ringflow.reactor;

import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

/** Calls that answer with their item, the slow ones only once the test lets them go. */
final class Hold {
    final Log<Integer> started = new Log<>();
    private final Sinks.Empty<Void> released = Sinks.empty();

    Mono<Integer> callSlowIf(boolean slow, Integer item) {
        started.add(item);
        return slow ? released.asMono().thenReturn(item) : Items.atOnce(item);
    }

    void release() {
        released.tryEmitEmpty();
    }
}
