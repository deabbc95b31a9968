package io.ringflow.tck;

public class FlatMapByKeyProcessorTckTest extends ProcessorTck {
    public FlatMapByKeyProcessorTckTest() {
        super(Identity.FLAT_MAP_BY_KEY);
    }
}
