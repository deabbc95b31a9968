package io.ringflow.tck;

public class EagerMapOrderedProcessorTckTest extends ProcessorTck {
    public EagerMapOrderedProcessorTckTest() {
        super(Identity.EAGER_MAP_ORDERED);
    }
}
