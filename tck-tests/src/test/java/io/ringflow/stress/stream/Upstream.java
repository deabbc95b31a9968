package io.ringflow.stress.stream;

import java.util.concurrent.atomic.AtomicLong;
import org.reactivestreams.Subscription;

/** A source that only notes what it is told. The actors send the items. */
final class Upstream implements Subscription {
    private final AtomicLong requested = new AtomicLong();
    private volatile boolean cancelled;

    @Override
    public void request(long count) {
        requested.addAndGet(count);
    }

    @Override
    public void cancel() {
        cancelled = true;
    }

    long requested() {
        return requested.get();
    }

    boolean isCancelled() {
        return cancelled;
    }
}
