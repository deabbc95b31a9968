package io.ringflow.tck;

public class SharedSinkTckTest extends SinkTck {
    public SharedSinkTckTest() {
        super(/* shared= */ true, sink -> sink);
    }
}
