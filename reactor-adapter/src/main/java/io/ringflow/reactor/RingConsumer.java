package io.ringflow.reactor;

import io.ringflow.internal.timing.TimeSlice;
import io.ringflow.ipc.internal.Attachment;
import io.ringflow.ipc.internal.ReaderSubscription;
import io.ringflow.stream.internal.flow.ContextualSubscriber;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import reactor.core.publisher.BaseSubscriber;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Scheduler;
import reactor.util.context.Context;

/**
 * One subscription to {@link RingFlux#consume}. It emits nothing: it gives each message to the handler, and finishes it
 * when the handler's Mono completes. Every other end leaves the message in the ring.
 */
final class RingConsumer extends ReaderSubscription {
    private final Function<byte[], ? extends Mono<?>> handler;

    /**
     * The subscriber to the Mono of the message that is taken. The drain sets it, and its completion clears it after
     * finishing that message. So while it is null, a {@code take} has nothing to finish.
     */
    private volatile @Nullable InnerSubscriber running;

    private RingConsumer(
            Attachment ring, Function<byte[], ? extends Mono<?>> handler, ContextualSubscriber<?> subscriber) {
        super(ring, subscriber.host(), Objects.requireNonNull(subscriber.workers()));
        this.handler = handler;
    }

    static Mono<Void> consume(Attachment ring, Function<byte[], ? extends Mono<?>> handler, Scheduler scheduler) {
        Publisher<byte[]> source = subscriber ->
                new RingConsumer(ring, handler, (ContextualSubscriber<?>) subscriber).start(subscriber, null);
        return OutletFlux.create("consume(MappedRing)", source, scheduler).then();
    }

    @Override
    protected boolean wantsMessage() {
        return running == null && canEmit();
    }

    /** A Mono that ends at once only clears {@code running}, and this loop goes on, so nothing recurses. */
    @Override
    protected boolean advance(TimeSlice slice) {
        for (byte[] message; running == null && (message = take(true)) != null; ) {
            handle(message, slice);
            if (slice.emitted()) {
                return true;
            }
        }
        return false;
    }

    private void handle(byte[] message, TimeSlice slice) {
        InnerSubscriber inner = new InnerSubscriber();
        // A stop is set before halt reads this field, so either it cancels the Mono, or we see the stop.
        running = inner;
        if (isStopped()) {
            return;
        }
        boolean interruptOwed = crew().beforeCall();
        try {
            monoFor(message).subscribe(inner);
        } catch (Throwable fatal) {
            fail(fatal);
        } finally {
            crew().afterCall(interruptOwed, slice);
        }
    }

    /** The worker has the subscriber's ThreadLocals. {@code contextWrite} gives them to a cancel from elsewhere too. */
    private Mono<?> monoFor(byte[] message) {
        Mono<?> mono =
                Mono.defer(() -> Objects.requireNonNull(handler.apply(message), "The handler returned a null Mono"));
        return Propagation.mayBeOn() ? mono.contextWrite(Function.identity()) : mono;
    }

    /** The Mono is cancelled first, so that the next reader does not start its message beside it. */
    @Override
    protected void halt() {
        InnerSubscriber inner = running;
        try {
            if (inner != null) {
                inner.cancel();
            }
        } catch (Throwable thrown) {
            dropError(thrown);
        }
        super.halt();
    }

    private final class InnerSubscriber extends BaseSubscriber<Object> {
        @Override
        public Context currentContext() {
            return ReactorStageContext.contextOf(host);
        }

        @Override
        protected void hookOnNext(Object value) {
            discard(value);
        }

        @Override
        protected void hookOnComplete() {
            take(false);
            running = null;
            signal();
        }

        @Override
        protected void hookOnError(Throwable error) {
            fail(error);
        }
    }
}
