package io.ringflow.tck;

import io.ringflow.reactor.RingFlux;
import io.ringflow.stream.OrderedOptions;

public class FlatMapByKeyOperatorTckTest extends OperatorTck<Long> {
    public FlatMapByKeyOperatorTckTest() {
        this(Tck.paced(BOUND));
    }

    FlatMapByKeyOperatorTckTest(OrderedOptions options) {
        super(RingFlux.flatMapByKey(Tck::oneKey, Tck::later, options));
    }
}
