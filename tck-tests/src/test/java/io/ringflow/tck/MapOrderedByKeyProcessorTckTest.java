package io.ringflow.tck;

public class MapOrderedByKeyProcessorTckTest extends ProcessorTck {
    public MapOrderedByKeyProcessorTckTest() {
        super(Identity.MAP_ORDERED_BY_KEY);
    }
}
