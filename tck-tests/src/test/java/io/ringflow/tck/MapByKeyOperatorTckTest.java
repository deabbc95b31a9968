package io.ringflow.tck;

import io.ringflow.reactor.RingFlux;
import io.ringflow.stream.OrderedOptions;
import reactor.core.scheduler.Schedulers;

public class MapByKeyOperatorTckTest extends OperatorTck<Long> {
    public MapByKeyOperatorTckTest() {
        this(Tck.paced(BOUND));
    }

    MapByKeyOperatorTckTest(OrderedOptions options) {
        super(RingFlux.mapByKey(Tck::oneKey, item -> -item, Schedulers.parallel(), options));
    }
}
