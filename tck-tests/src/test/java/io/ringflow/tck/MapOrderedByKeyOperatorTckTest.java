package io.ringflow.tck;

import io.ringflow.reactor.RingFlux;
import io.ringflow.stream.OrderedOptions;
import reactor.core.scheduler.Schedulers;

public class MapOrderedByKeyOperatorTckTest extends OperatorTck<Long> {
    public MapOrderedByKeyOperatorTckTest() {
        this(Tck.paced(BOUND));
    }

    MapOrderedByKeyOperatorTckTest(OrderedOptions options) {
        super(RingFlux.mapOrderedByKey(Tck::fewKeys, item -> -item, Schedulers.parallel(), options));
    }
}
