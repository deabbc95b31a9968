package io.ringflow.tck;

import io.ringflow.reactor.RingFlux;

public class WatermarkBufferOperatorTckTest extends OperatorTck<Long> {
    public WatermarkBufferOperatorTckTest() {
        super(RingFlux.watermarkBuffer(Tck.marks(BOUND)));
    }
}
