package io.ringflow.reactor;

import io.ringflow.stream.internal.Host;
import io.ringflow.stream.internal.Tally;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import org.reactivestreams.Subscriber;
import org.reactivestreams.Subscription;
import reactor.core.CorePublisher;
import reactor.core.CoreSubscriber;
import reactor.core.Exceptions;
import reactor.core.publisher.Operators;
import reactor.util.context.Context;

/** Leads a stage's discards and errors to the hooks in its subscriber's Context. It does not retain the subscriber. */
final class ReactorHost implements Host {
    private final Context context;
    private final Tally tally;

    /** Set before the subscription starts. */
    private Runnable onEnd = () -> {};

    ReactorHost(Context context, Tally tally) {
        this.context = context;
        this.tally = tally;
    }

    void onEnd(Runnable action) {
        onEnd = action;
    }

    @Override
    public void discard(Object item) {
        Operators.onDiscard(item, context);
    }

    @Override
    public void dropItem(Object item) {
        Operators.onNextDropped(item, context);
    }

    @Override
    public void dropError(Throwable error) {
        Operators.onErrorDropped(error, context);
    }

    @Override
    public @Nullable Throwable itemFailed(Throwable error, Object item) {
        return Operators.onNextError(item, error, context);
    }

    @Override
    public Throwable overflow(String message) {
        return Operators.onOperatorError(Exceptions.failWithOverflow(message), context);
    }

    @Override
    public Throwable rejected(Throwable error) {
        return Operators.onRejectedExecution(error, context);
    }

    @Override
    public <R> void subscribe(Publisher<? extends R> publisher, Subscriber<R> subscriber) {
        ((CorePublisher<? extends R>) publisher).subscribe(new InnerSubscriber<>(subscriber, context));
    }

    @Override
    public Tally tally() {
        return tally;
    }

    @Override
    public void ended() {
        onEnd.run();
    }

    private record InnerSubscriber<R>(Subscriber<R> call, Context currentContext) implements CoreSubscriber<R> {
        @Override
        public void onSubscribe(Subscription subscription) {
            call.onSubscribe(subscription);
        }

        @Override
        public void onNext(R value) {
            call.onNext(value);
        }

        @Override
        public void onError(Throwable error) {
            call.onError(error);
        }

        @Override
        public void onComplete() {
            call.onComplete();
        }
    }
}
