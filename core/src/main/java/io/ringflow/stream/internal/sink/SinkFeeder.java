package io.ringflow.stream.internal.sink;

import io.ringflow.internal.timing.TimeSlice;
import io.ringflow.monitor.Metric;
import io.ringflow.stream.OfferResult;
import io.ringflow.stream.internal.flow.Stage;
import io.ringflow.stream.internal.flow.StageContext;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * {@code into}: puts a source's items into a sink, and emits nothing but its end. It asks for the next item once the
 * last is stored, so that the sink is the only buffer, and a close costs at most one item.
 */
public final class SinkFeeder<T> extends Stage<T, T> {
    private static final Set<Metric> METRICS = Set.of(Metric.CAPACITY, Metric.HELD, Metric.DISCARDED);

    private final SinkCore<T> sink;
    private final Runnable onClose = this::resume;

    /** The item that waits for room. The source's thread sets it, and the guard's holder clears it. */
    private volatile @Nullable Pending pending;

    private record Pending(Object item, CompletableFuture<OfferResult> put) {}

    public SinkFeeder(StageContext host, SinkCore<T> sink) {
        super(host);
        this.sink = sink;
    }

    @Override
    protected long toRequest(long requestedSoFar) {
        return sink.isClosed() ? 0 : cursors.emitted() + 1 - requestedSoFar;
    }

    /** It listens before the first request, which may block or never end, and the drain that follows looks for a close. */
    @Override
    protected void beforeFirstRequest() {
        sink.waiters.listenForClose(onClose);
        if (isStopped()) {
            sink.waiters.stopListening(onClose);
        }
    }

    /** No other item is under way, so this thread may move {@code emitted} as the guard's holder would. */
    @Override
    protected void accept(T item, long position) {
        cursors.releaseArrived(position + 1);
        OfferResult result = sink.offerInTurn(item);
        if (result == OfferResult.FULL) {
            CompletableFuture<OfferResult> put = sink.awaitTurn(item);
            pending = new Pending(item, put);
            var unused = put.whenComplete((stored, cancelled) -> resume());
        } else {
            settle(item, result.accepted());
        }
        drainThenRequest();
    }

    /** For the thread that makes room or closes the sink, which works for somebody else. */
    private void resume() {
        host.inContext(this::drainThenRequest);
    }

    private void settle(Object item, boolean stored) {
        if (!stored) {
            discard(item);
        }
        cursors.releaseEmitted(cursors.arrived());
    }

    private void settlePending() {
        Pending waiting = pending;
        if (waiting != null && waiting.put().isDone()) {
            pending = null;
            settle(
                    waiting.item(),
                    !waiting.put().isCancelled() && waiting.put().join().accepted());
        }
    }

    @Override
    protected boolean advance(TimeSlice slice) {
        settlePending();
        boolean ended = isSourceDone() || sink.isClosed();
        if (ended && cursors.emitted() == cursors.arrived()) {
            finish(takeSourceError());
        }
        return false;
    }

    /** A put that it is too late to cancel drains again when it ends. */
    @Override
    protected void discardHeld() {
        Pending waiting = pending;
        if (waiting != null) {
            waiting.put().cancel(false);
            settlePending();
        }
    }

    @Override
    protected void release() {
        super.release();
        sink.waiters.stopListening(onClose);
    }

    @Override
    public Set<Metric> metrics() {
        return METRICS;
    }

    @Override
    public long read(Metric metric) {
        return switch (metric) {
            case CAPACITY -> 1;
            case HELD -> pending != null ? 1 : 0;
            default -> super.read(metric);
        };
    }
}
