package io.ringflow.ipc.internal;

import io.ringflow.internal.spi.InnerSubscriber;
import io.ringflow.internal.spi.StageContext;
import io.ringflow.internal.spi.StageSubscription;
import io.ringflow.internal.timing.TimeSlice;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;

/**
 * One subscription to {@code RingFlux.consume}. It emits nothing: it gives each message to the handler, and finishes it
 * when the handler's publisher completes. Every other end leaves the message in the ring.
 */
public final class ConsumeSubscription extends ReaderSubscription implements InnerSubscriber.Parent<Object> {
    private final Function<byte[], ? extends Publisher<?>> handler;

    /**
     * The subscriber for the message that is taken. The drain sets it, and its completion clears it after finishing that
     * message. So while it is null, a {@code take} has nothing to finish.
     */
    private volatile @Nullable InnerSubscriber<?> running;

    public ConsumeSubscription(
            Attachment ring, Function<byte[], ? extends Publisher<?>> handler, StageContext context) {
        super(ring, context);
        this.handler = handler;
    }

    @Override
    protected boolean wantsMessage() {
        return running == null && canEmit();
    }

    /** A handler that ends at once only clears {@code running}, and this loop goes on, so nothing recurses. */
    @Override
    protected boolean emitReady(TimeSlice slice) {
        for (byte[] message; running == null && (message = take(true)) != null; ) {
            handle(message, slice);
            if (slice.countEmissionAndIsOver()) {
                return true;
            }
        }
        return false;
    }

    private void handle(byte[] message, TimeSlice slice) {
        InnerSubscriber<Object> inner = context.newInner(this, 0, message);
        // A stop is set before stopInput reads this field, so either that cancels the handler, or we see the stop.
        running = inner;
        if (isStopped()) {
            return;
        }
        boolean interruptOwed = workers().beforeCall();
        inner.start(handler, message);
        workers().afterCall(interruptOwed, slice);
    }

    /** The handler is cancelled first, so that the next reader does not start its message beside it. */
    @Override
    protected void stopInput() {
        InnerSubscriber<?> inner = running;
        if (inner != null) {
            inner.abort();
        }
        super.stopInput();
    }

    @Override
    public StageSubscription<?> stage() {
        return this;
    }

    @Override
    public boolean mayRun(long position) {
        return !isStopped();
    }

    @Override
    public void completed(InnerSubscriber<Object> job, @Nullable Object value) {
        if (value != null) {
            discard(value);
        }
        try {
            take(false);
            running = null;
            signal();
        } catch (Throwable seatLost) {
            fail(seatLost);
        }
    }

    @Override
    public void failed(InnerSubscriber<Object> job, Throwable error, boolean signalled) {
        fail(error);
    }

    @Override
    public void failedAfterAbort(long position, Throwable error) {
        dropError(error);
    }
}
