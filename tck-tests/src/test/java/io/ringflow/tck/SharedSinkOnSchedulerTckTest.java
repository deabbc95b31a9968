package io.ringflow.tck;

import io.ringflow.reactor.RingFlux;
import reactor.core.scheduler.Schedulers;

public class SharedSinkOnSchedulerTckTest extends SinkTck {
    public SharedSinkOnSchedulerTckTest() {
        super(/* shared= */ true, sink -> RingFlux.from(sink, Schedulers.parallel()));
    }
}
