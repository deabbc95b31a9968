package io.ringflow.tck;

import io.ringflow.reactor.RingFlux;
import io.ringflow.stream.LagPolicy;
import reactor.core.scheduler.Schedulers;

public class DisconnectingSinkOnSchedulerTckTest extends BroadcastTck {
    public DisconnectingSinkOnSchedulerTckTest() {
        super(LagPolicy.DISCONNECT, sink -> RingFlux.from(sink, Schedulers.parallel()));
    }
}
