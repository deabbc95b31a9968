package io.ringflow.tck;

public class FlatMapManyOrderedProcessorTckTest extends ProcessorTck {
    public FlatMapManyOrderedProcessorTckTest() {
        super(Identity.FLAT_MAP_MANY_ORDERED);
    }
}
