package io.ringflow.tck;

public class ResequenceProcessorTckTest extends ProcessorTck {
    public ResequenceProcessorTckTest() {
        super(Identity.RESEQUENCE);
    }
}
