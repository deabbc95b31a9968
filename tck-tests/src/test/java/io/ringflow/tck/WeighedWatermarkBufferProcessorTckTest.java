package io.ringflow.tck;

public class WeighedWatermarkBufferProcessorTckTest extends ProcessorTck {
    public WeighedWatermarkBufferProcessorTckTest() {
        super(Identity.WEIGHED_WATERMARK_BUFFER);
    }
}
