package io.ringflow.tck;

import io.ringflow.reactor.RingFlux;
import io.ringflow.stream.LagPolicy;
import reactor.core.scheduler.Schedulers;

public class SkippingSinkOnSchedulerTckTest extends BroadcastTck {
    public SkippingSinkOnSchedulerTckTest() {
        super(LagPolicy.SKIP, sink -> RingFlux.from(sink, Schedulers.parallel()));
    }
}
