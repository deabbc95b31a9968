package io.ringflow.tck;

public class EagerMapByKeyProcessorTckTest extends ProcessorTck {
    public EagerMapByKeyProcessorTckTest() {
        super(Identity.EAGER_MAP_BY_KEY);
    }
}
