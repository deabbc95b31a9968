package io.ringflow.tck;

import io.ringflow.reactor.RingFlux;
import reactor.core.scheduler.Schedulers;

public class MappedRingAsFluxTckTest extends MappedRingTck {
    public MappedRingAsFluxTckTest() {
        super(ring -> RingFlux.from(ring, Schedulers.parallel()));
    }
}
