package io.ringflow.tck;

import io.ringflow.reactor.RingFlux;
import reactor.core.scheduler.Schedulers;

public class PublishOnOperatorTckTest extends OperatorTck<Long> {
    public PublishOnOperatorTckTest() {
        super(RingFlux.publishOn(Schedulers.parallel(), Tck.marks(BOUND)));
    }
}
