package io.ringflow.tck;

public class MapOrderedProcessorTckTest extends ProcessorTck {
    public MapOrderedProcessorTckTest() {
        super(Identity.MAP_ORDERED);
    }
}
