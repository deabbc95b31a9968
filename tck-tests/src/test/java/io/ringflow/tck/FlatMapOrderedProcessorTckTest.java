package io.ringflow.tck;

public class FlatMapOrderedProcessorTckTest extends ProcessorTck {
    public FlatMapOrderedProcessorTckTest() {
        super(Identity.FLAT_MAP_ORDERED);
    }
}
