package io.ringflow.tck;

public class EagerFlatMapManyOrderedProcessorTckTest extends ProcessorTck {
    public EagerFlatMapManyOrderedProcessorTckTest() {
        super(Identity.EAGER_FLAT_MAP_MANY_ORDERED);
    }
}
