package io.ringflow.tck;

import io.ringflow.reactor.RingFlux;
import java.util.List;
import reactor.core.scheduler.Schedulers;

/** Bursts are of one, since the TCK must know how many signals to expect. */
public class BurstsOnOperatorTckTest extends OperatorTck<List<Long>> {
    public BurstsOnOperatorTckTest() {
        super(RingFlux.burstsOn(Schedulers.parallel(), Tck.marks(BOUND), 1));
    }
}
