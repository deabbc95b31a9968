package io.ringflow.tck;

public class MapByKeyProcessorTckTest extends ProcessorTck {
    public MapByKeyProcessorTckTest() {
        super(Identity.MAP_BY_KEY);
    }
}
