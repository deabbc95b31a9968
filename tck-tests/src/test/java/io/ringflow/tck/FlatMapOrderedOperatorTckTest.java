package io.ringflow.tck;

import io.ringflow.reactor.RingFlux;
import io.ringflow.stream.OrderedOptions;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

public class FlatMapOrderedOperatorTckTest extends OperatorTck<Long> {
    public FlatMapOrderedOperatorTckTest() {
        this(Tck.paced(BOUND));
    }

    FlatMapOrderedOperatorTckTest(OrderedOptions options) {
        super(RingFlux.flatMapOrdered(item -> Mono.just(-item).subscribeOn(Schedulers.parallel()), options));
    }
}
