package io.ringflow.tck;

import io.ringflow.reactor.RingFlux;
import io.ringflow.stream.OrderedOptions;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

public class FlatMapOrderedOperatorTckTest extends OperatorTck<Long> {
    public FlatMapOrderedOperatorTckTest() {
        super(RingFlux.flatMapOrdered(
                item -> Mono.just(-item).subscribeOn(Schedulers.parallel()),
                OrderedOptions.concurrency(2).withWindow(BOUND)));
    }
}
