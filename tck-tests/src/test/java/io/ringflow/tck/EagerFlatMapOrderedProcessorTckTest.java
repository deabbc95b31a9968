package io.ringflow.tck;

public class EagerFlatMapOrderedProcessorTckTest extends ProcessorTck {
    public EagerFlatMapOrderedProcessorTckTest() {
        super(Identity.EAGER_FLAT_MAP_ORDERED);
    }
}
