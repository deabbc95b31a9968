package io.ringflow.tck;

public class EagerMapOrderedByKeyProcessorTckTest extends ProcessorTck {
    public EagerMapOrderedByKeyProcessorTckTest() {
        super(Identity.EAGER_MAP_ORDERED_BY_KEY);
    }
}
