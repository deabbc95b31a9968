package io.ringflow.tck;

public class LingeringBurstsOnProcessorTckTest extends ProcessorTck {
    public LingeringBurstsOnProcessorTckTest() {
        super(Identity.LINGERING_BURSTS_ON);
    }
}
