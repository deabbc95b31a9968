package io.ringflow.tck;

public class SinkTckTest extends SinkTck {
    public SinkTckTest() {
        super(/* shared= */ false, sink -> sink);
    }
}
