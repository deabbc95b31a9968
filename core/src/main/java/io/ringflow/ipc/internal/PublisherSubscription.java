package io.ringflow.ipc.internal;

import io.ringflow.internal.spi.ContextualSubscriber;
import io.ringflow.internal.spi.StageContext;
import io.ringflow.internal.timing.TimeSlice;
import io.ringflow.stream.internal.flow.PlainContext;
import io.ringflow.stream.internal.scheduling.ExecutorScheduler;
import java.util.Objects;
import java.util.concurrent.Executor;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import org.reactivestreams.Subscriber;

/** The reader's end as a Publisher. It takes a message only against demand, and finishes it when onNext returns. */
public final class PublisherSubscription extends ReaderSubscription {
    /**
     * The thread that is within {@code onNext}. Written under the drain guard. A thread only asks whether it finds
     * itself here, and it sees its own writes, so no ordering is needed.
     */
    private @Nullable Thread emitting;

    private PublisherSubscription(Attachment ring, StageContext context) {
        super(ring, context);
    }

    public static Publisher<byte[]> publisher(Attachment ring, Executor executor) {
        return subscriber -> {
            if (Objects.requireNonNull(subscriber, "subscriber")
                    instanceof ContextualSubscriber<? super byte[]> contextual) {
                new PublisherSubscription(ring, contextual.context()).emitTo(contextual, contextual.tryOnNext());
            } else {
                new PublisherSubscription(ring, new PlainContext(new ExecutorScheduler(executor)))
                        .emitTo(subscriber, null);
            }
        };
    }

    /** The outlet stops for what a subscriber throws only once that has left this call, and so cleared the mark. */
    private void emitTo(Subscriber<? super byte[]> subscriber, @Nullable Predicate<? super byte[]> tryOnNext) {
        start(subscriber, message -> {
            emitting = Thread.currentThread();
            try {
                if (tryOnNext != null) {
                    return tryOnNext.test(message);
                }
                subscriber.onNext(message);
                return true;
            } finally {
                emitting = null;
            }
        });
    }

    @Override
    protected boolean emitReady(TimeSlice slice) {
        boolean over = false;
        for (byte[] message; (message = take(!over)) != null; over = slice.countEmissionAndIsOver()) {
            emit(message);
        }
        return over;
    }

    /**
     * A stop from within {@code onNext} finishes that message, since the subscriber has it. One from elsewhere must
     * not: the message may be on its way to an operator that has ended, or the process may end before it is handled.
     */
    @Override
    protected void stopInput() {
        leaveSeat(emitting == Thread.currentThread());
    }
}
