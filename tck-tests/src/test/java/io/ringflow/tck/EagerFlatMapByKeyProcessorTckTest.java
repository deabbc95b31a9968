package io.ringflow.tck;

public class EagerFlatMapByKeyProcessorTckTest extends ProcessorTck {
    public EagerFlatMapByKeyProcessorTckTest() {
        super(Identity.EAGER_FLAT_MAP_BY_KEY);
    }
}
