package io.ringflow.tck;

import io.ringflow.stream.LagPolicy;

public class DisconnectingSinkTckTest extends BroadcastTck {
    public DisconnectingSinkTckTest() {
        super(LagPolicy.DISCONNECT, sink -> sink);
    }
}
