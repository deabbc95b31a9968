package io.ringflow.tck;

public class PublishOnProcessorTckTest extends ProcessorTck {
    public PublishOnProcessorTckTest() {
        super(Identity.PUBLISH_ON);
    }
}
