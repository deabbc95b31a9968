package io.ringflow.tck;

import io.ringflow.reactor.RingFlux;
import io.ringflow.stream.LagPolicy;

public class BroadcastSinkAsFluxTckTest extends BroadcastTck {
    public BroadcastSinkAsFluxTckTest() {
        super(LagPolicy.WAIT, RingFlux::from);
    }
}
