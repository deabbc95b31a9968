package io.ringflow.stress.stream;

import io.ringflow.stream.LagPolicy;
import io.ringflow.stream.OfferResult;
import io.ringflow.stream.RingSink;
import java.util.concurrent.CompletableFuture;

/** A sink, and a subscriber that may have yet to request. */
abstract class SinkFixture {
    final RingSink<Integer> sink;
    final Probe probe;

    SinkFixture(RingSink.Builder builder, long demand) {
        sink = builder.build();
        probe = join(demand);
    }

    static RingSink.Builder broadcast(int capacity, LagPolicy policy) {
        return RingSink.builder(capacity).broadcast(policy);
    }

    final Probe join(long demand) {
        Probe subscriber = new Probe(demand);
        sink.subscribe(subscriber);
        return subscriber;
    }

    final CompletableFuture<OfferResult> putAsync(int item) {
        return sink.putAsync(item).toCompletableFuture();
    }

    /** Whether a stored item met high water depends on who came first, and both are right. */
    static String story(OfferResult result) {
        return result.accepted() ? "stored" : result.name();
    }

    /** Unlike a question to the sink, this cannot make up for a lost wake-up. */
    static String story(CompletableFuture<OfferResult> put) {
        return put.isCancelled() ? "cancelled" : put.isDone() ? story(put.join()) : "waiting";
    }
}
