package io.ringflow.reactor;

import io.ringflow.stream.internal.ordered.FlatMapManyStage;
import io.ringflow.stream.internal.ordered.StreamCall;
import java.util.Queue;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import org.reactivestreams.Subscription;
import reactor.core.CoreSubscriber;
import reactor.core.Fuseable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Operators;
import reactor.util.context.Context;

/** The subscriber to one item's stream. */
final class FluxCall<R> extends StreamCall<R> implements CoreSubscriber<R> {
    FluxCall(FlatMapManyStage<?, R> stage, long position, Object item) {
        super(stage, position, item);
    }

    /** As {@link MonoCall} does it. */
    @Override
    protected void subscribeTo(Publisher<? extends R> publisher) {
        ReactorStageContext.subscribeInContext(host(), Operators.onLastAssembly(Flux.<R>from(publisher)), this);
    }

    @Override
    @SuppressWarnings("unchecked") // It is this subscriber's subscription.
    protected @Nullable Queue<? extends R> tryFuse(Subscription offered) {
        return offered instanceof Fuseable.QueueSubscription<?> queue
                        && queue.requestFusion(Fuseable.SYNC) == Fuseable.SYNC
                ? (Queue<? extends R>) queue
                : null;
    }

    @Override
    public Context currentContext() {
        return ReactorStageContext.contextOf(host());
    }

    @Override
    protected @Nullable Throwable publisherFailed(Throwable error, Object item) {
        return ReactorStageContext.innerFailed(host(), error, item);
    }
}
