package io.ringflow.tck;

import io.ringflow.ring.Watermarks;
import io.ringflow.stream.LagPolicy;
import io.ringflow.stream.RingSink;
import java.util.function.Function;
import org.reactivestreams.Publisher;

/** The TCK for a broadcast sink, which must pass the tests of multicast too. */
public abstract class BroadcastTck extends SinkTck {
    private static final int CAPACITY = 4;

    BroadcastTck(LagPolicy policy, Function<RingSink<Long>, Publisher<Long>> view) {
        super(builder(policy), view);
    }

    /** The TCK allows no loss, so where the sink would not hold the producer back, high water does. */
    private static RingSink.Builder builder(LagPolicy policy) {
        RingSink.Builder builder = RingSink.builder(CAPACITY).broadcast(policy);
        return policy == LagPolicy.WAIT ? builder : builder.watermarks(Watermarks.of(CAPACITY / 2, CAPACITY));
    }

    /** An empty stream must complete with no request, and has no item for a subscriber to miss. */
    @Override
    Publisher<Long> feed(RingSink<Long> sink, Publisher<Long> outlet, long elements) {
        if (elements == 0) {
            return super.feed(sink, outlet, elements);
        }
        return new FedOnDemand<>(outlet, () -> Tck.THREADS.execute(() -> produce(sink, 0, elements)), sink::complete);
    }
}
