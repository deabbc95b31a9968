package io.ringflow.tck;

import io.ringflow.reactor.RingFlux;
import reactor.core.scheduler.Schedulers;

public class WeighedPublishOnOperatorTckTest extends OperatorTck<Long> {
    public WeighedPublishOnOperatorTckTest() {
        super(RingFlux.publishOn(Schedulers.parallel(), Tck.marks(BOUND), Tck::weight));
    }
}
