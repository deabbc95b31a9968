package io.ringflow.tck;

import io.ringflow.reactor.RingFlux;
import io.ringflow.stream.LagPolicy;
import reactor.core.scheduler.Schedulers;

public class BroadcastSinkOnSchedulerTckTest extends BroadcastTck {
    public BroadcastSinkOnSchedulerTckTest() {
        super(LagPolicy.WAIT, sink -> RingFlux.from(sink, Schedulers.parallel()));
    }
}
