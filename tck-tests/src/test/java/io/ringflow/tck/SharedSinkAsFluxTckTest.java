package io.ringflow.tck;

import io.ringflow.reactor.RingFlux;

public class SharedSinkAsFluxTckTest extends SinkTck {
    public SharedSinkAsFluxTckTest() {
        super(/* shared= */ true, RingFlux::from);
    }
}
