package io.ringflow.tck;

import io.ringflow.reactor.RingFlux;
import io.ringflow.stream.OrderedOptions;

public class FlatMapManyOrderedOperatorTckTest extends OperatorTck<Long> {
    public FlatMapManyOrderedOperatorTckTest() {
        this(Tck.paced(BOUND));
    }

    FlatMapManyOrderedOperatorTckTest(OrderedOptions options) {
        super(RingFlux.flatMapManyOrdered(Tck::streamOf, options));
    }
}
