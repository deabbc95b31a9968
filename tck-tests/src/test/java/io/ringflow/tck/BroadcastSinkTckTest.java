package io.ringflow.tck;

import io.ringflow.stream.LagPolicy;

public class BroadcastSinkTckTest extends BroadcastTck {
    public BroadcastSinkTckTest() {
        super(LagPolicy.WAIT, sink -> sink);
    }
}
