package io.ringflow.tck;

import io.ringflow.reactor.RingFlux;
import io.ringflow.stream.ResequenceOptions;

public class ResequenceOperatorTckTest extends OperatorTck<Long> {
    public ResequenceOperatorTckTest() {
        super(RingFlux.resequence(
                Long::longValue, ResequenceOptions.startingAt(0).withWindow(BOUND)));
    }
}
