package io.ringflow.tck;

public class BurstsOnProcessorTckTest extends ProcessorTck {
    public BurstsOnProcessorTckTest() {
        super(Identity.BURSTS_ON);
    }
}
