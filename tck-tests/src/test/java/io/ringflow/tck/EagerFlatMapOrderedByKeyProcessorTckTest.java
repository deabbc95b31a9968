package io.ringflow.tck;

public class EagerFlatMapOrderedByKeyProcessorTckTest extends ProcessorTck {
    public EagerFlatMapOrderedByKeyProcessorTckTest() {
        super(Identity.EAGER_FLAT_MAP_ORDERED_BY_KEY);
    }
}
