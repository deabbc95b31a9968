package io.ringflow.tck;

public class FlatMapOrderedByKeyProcessorTckTest extends ProcessorTck {
    public FlatMapOrderedByKeyProcessorTckTest() {
        super(Identity.FLAT_MAP_ORDERED_BY_KEY);
    }
}
