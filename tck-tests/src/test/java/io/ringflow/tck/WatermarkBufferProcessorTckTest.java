package io.ringflow.tck;

public class WatermarkBufferProcessorTckTest extends ProcessorTck {
    public WatermarkBufferProcessorTckTest() {
        super(Identity.WATERMARK_BUFFER);
    }
}
