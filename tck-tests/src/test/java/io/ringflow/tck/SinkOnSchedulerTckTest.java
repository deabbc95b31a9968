package io.ringflow.tck;

import io.ringflow.reactor.RingFlux;
import reactor.core.scheduler.Schedulers;

public class SinkOnSchedulerTckTest extends SinkTck {
    public SinkOnSchedulerTckTest() {
        super(/* shared= */ false, sink -> RingFlux.from(sink, Schedulers.parallel()));
    }
}
