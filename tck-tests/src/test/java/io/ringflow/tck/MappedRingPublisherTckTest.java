package io.ringflow.tck;

public class MappedRingPublisherTckTest extends MappedRingTck {
    public MappedRingPublisherTckTest() {
        super(ring -> ring.publisher(Tck.THREADS));
    }
}
