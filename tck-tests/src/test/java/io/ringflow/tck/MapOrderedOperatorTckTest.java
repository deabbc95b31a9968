package io.ringflow.tck;

import io.ringflow.reactor.RingFlux;
import io.ringflow.stream.OrderedOptions;
import reactor.core.scheduler.Schedulers;

public class MapOrderedOperatorTckTest extends OperatorTck<Long> {
    public MapOrderedOperatorTckTest() {
        this(Tck.paced(BOUND));
    }

    MapOrderedOperatorTckTest(OrderedOptions options) {
        super(RingFlux.mapOrdered(item -> -item, Schedulers.parallel(), options));
    }
}
