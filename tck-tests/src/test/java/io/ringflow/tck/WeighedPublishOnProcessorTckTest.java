package io.ringflow.tck;

public class WeighedPublishOnProcessorTckTest extends ProcessorTck {
    public WeighedPublishOnProcessorTckTest() {
        super(Identity.WEIGHED_PUBLISH_ON);
    }
}
