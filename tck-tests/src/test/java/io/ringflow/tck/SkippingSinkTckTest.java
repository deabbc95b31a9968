package io.ringflow.tck;

import io.ringflow.stream.LagPolicy;

public class SkippingSinkTckTest extends BroadcastTck {
    public SkippingSinkTckTest() {
        super(LagPolicy.SKIP, sink -> sink);
    }
}
