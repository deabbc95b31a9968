package io.ringflow.tck;

import io.ringflow.reactor.RingFlux;
import java.util.List;
import reactor.core.scheduler.Schedulers;

public class LingeringBurstsOnOperatorTckTest extends OperatorTck<List<Long>> {
    public LingeringBurstsOnOperatorTckTest() {
        super(RingFlux.burstsOn(Schedulers.parallel(), Tck.marks(BOUND), Tck.lingeringAlone()));
    }
}
