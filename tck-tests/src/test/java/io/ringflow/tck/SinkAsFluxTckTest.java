package io.ringflow.tck;

import io.ringflow.reactor.RingFlux;

public class SinkAsFluxTckTest extends SinkTck {
    public SinkAsFluxTckTest() {
        super(/* shared= */ false, RingFlux::from);
    }
}
