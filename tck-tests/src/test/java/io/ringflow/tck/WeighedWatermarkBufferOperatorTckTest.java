package io.ringflow.tck;

import io.ringflow.reactor.RingFlux;

public class WeighedWatermarkBufferOperatorTckTest extends OperatorTck<Long> {
    public WeighedWatermarkBufferOperatorTckTest() {
        super(RingFlux.watermarkBuffer(Tck.marks(BOUND), Tck::weight));
    }
}
