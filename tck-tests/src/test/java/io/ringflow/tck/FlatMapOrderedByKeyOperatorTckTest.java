package io.ringflow.tck;

import io.ringflow.reactor.RingFlux;
import io.ringflow.stream.OrderedOptions;

public class FlatMapOrderedByKeyOperatorTckTest extends OperatorTck<Long> {
    public FlatMapOrderedByKeyOperatorTckTest() {
        this(Tck.paced(BOUND));
    }

    FlatMapOrderedByKeyOperatorTckTest(OrderedOptions options) {
        super(RingFlux.flatMapOrderedByKey(Tck::fewKeys, Tck::later, options));
    }
}
