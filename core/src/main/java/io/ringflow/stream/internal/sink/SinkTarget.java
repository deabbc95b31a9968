package io.ringflow.stream.internal.sink;

import io.ringflow.stream.OfferResult;
import io.ringflow.stream.internal.flow.IntoStage;
import io.ringflow.stream.internal.flow.Outlet;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** A sink as the target of {@code into}. An item that finds it full waits its turn as an async put. */
public final class SinkTarget<T> implements IntoStage.Target<T> {
    private final SinkCore<T> sink;

    // Owned by the stage's drain guard.
    private Runnable resume = () -> {};
    private @Nullable CompletableFuture<OfferResult> waiting;

    public SinkTarget(SinkCore<T> sink) {
        this.sink = sink;
    }

    /** The drain goes on to call {@link #isFinished}, which finds a close that came first. */
    @Override
    public void open(Outlet<?> stage, Runnable onChange) {
        resume = onChange;
        sink.waiters.listenForClose(onChange);
    }

    @Override
    public boolean wantsItem() {
        return !sink.isClosed();
    }

    @Override
    public IntoStage.Put put(T item) {
        if (waiting == null) {
            OfferResult result = sink.offerInTurn(item);
            if (result != OfferResult.FULL) {
                return result.accepted() ? IntoStage.Put.STORED : IntoStage.Put.REFUSED;
            }
            Runnable onChange = resume;
            waiting = sink.awaitTurn(item);
            var unused = waiting.whenComplete((stored, cancelled) -> onChange.run());
        }
        return poll(waiting);
    }

    /** A put that it is too late to cancel resumes the stage when it ends. */
    @Override
    public IntoStage.Put withdraw() {
        if (waiting == null) {
            return IntoStage.Put.REFUSED;
        }
        waiting.cancel(false);
        return poll(waiting);
    }

    private IntoStage.Put poll(CompletableFuture<OfferResult> put) {
        if (!put.isDone()) {
            return IntoStage.Put.WAITING;
        }
        waiting = null;
        return !put.isCancelled() && put.join().accepted() ? IntoStage.Put.STORED : IntoStage.Put.REFUSED;
    }

    @Override
    public boolean isFinished(boolean sourceDone) {
        return sourceDone || sink.isClosed();
    }

    @Override
    public void close() {
        sink.waiters.stopListening(resume);
    }
}
