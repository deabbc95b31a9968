package io.ringflow.reactor;

import io.ringflow.internal.spi.Counters;
import io.ringflow.internal.spi.InnerSubscriber;
import io.ringflow.internal.spi.StageContext;
import io.ringflow.internal.spi.TaskScheduler;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.BiPredicate;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import org.reactivestreams.Subscriber;
import org.reactivestreams.Subscription;
import reactor.core.CorePublisher;
import reactor.core.CoreSubscriber;
import reactor.core.Exceptions;
import reactor.core.Fuseable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Operators;
import reactor.core.scheduler.Scheduler;
import reactor.util.context.Context;

/** Leads a stage's discards and errors to the hooks in its subscriber's Context. It does not retain the subscriber. */
final class ReactorStageContext implements StageContext {
    final Context context;

    private final @Nullable Scheduler scheduler;
    private final Counters counters;
    private final boolean propagates = Propagation.mayBeOn();

    /** Set before the subscription starts. */
    private Runnable onEnd = () -> {};

    ReactorStageContext(Context context, @Nullable Scheduler scheduler, Counters counters) {
        this.context = context;
        this.scheduler = scheduler;
        this.counters = counters;
    }

    /** Subscribes so that each signal has the stage's ThreadLocals, which the calling thread must have already. */
    <R> void subscribeInContext(CorePublisher<? extends R> publisher, CoreSubscriber<R> subscriber) {
        if (propagates) {
            RestoringSubscriber.subscribe(publisher, subscriber);
        } else {
            publisher.subscribe(subscriber);
        }
    }

    @Override
    public <R> InnerSubscriber<R> newInner(InnerSubscriber.Parent<R> parent, long position, Object input) {
        return new InnerMonoSubscriber<>(parent, position, input);
    }

    @Override
    public <R> void subscribeToStream(Publisher<? extends R> publisher, Subscriber<R> subscriber) {
        subscribeInContext(Operators.onLastAssembly(Flux.<R>from(publisher)), new InnerBridge<>(subscriber, context));
    }

    @Override
    public @Nullable Queue<?> tryFuse(Subscription subscription) {
        return subscription instanceof Fuseable.QueueSubscription<?> queue
                        && queue.requestFusion(Fuseable.SYNC) == Fuseable.SYNC
                ? queue
                : null;
    }

    @Override
    public @Nullable TaskScheduler scheduler() {
        return scheduler == null ? null : new ReactorScheduler(scheduler, propagates ? context : null);
    }

    @SuppressWarnings("unchecked") // Reactor's strategies are also the test of whether they apply.
    private boolean continues(Throwable error, Object item) {
        return Operators.onNextErrorFunction(context) instanceof BiPredicate<?, ?> applies
                && ((BiPredicate<Throwable, Object>) applies).test(error, item);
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

    /**
     * An inner publisher's error has been through {@code Hooks.onOperatorError} where it arose, so it passes as it is, unless
     * {@code onErrorContinue} wants it. {@code Operators.onNextInnerError} would not tell that handler the item.
     */
    @Override
    public @Nullable Throwable itemFailed(Throwable error, Object item, boolean signalled) {
        if (signalled && !continues(error, item)) {
            return error;
        }
        Throwable mapped = Operators.onNextError(item, error, context);
        return mapped != null || maySkip(error, item) ? mapped : error;
    }

    /**
     * Tells a null that means "skip" from one that an {@code onOperatorError} hook returned. A strategy in the Context is
     * the user's, and is not asked twice.
     */
    private boolean maySkip(Throwable error, Object item) {
        return Operators.onNextErrorFunction(context) != Operators.onNextErrorFunction(Context.empty())
                || continues(error, item);
    }

    @Override
    public Throwable overflow(String message) {
        return hooked(Exceptions.failWithOverflow(message));
    }

    /** As in Reactor, whatever else a scheduler throws is not dressed up as a rejection. */
    @Override
    public Throwable rejected(Throwable error, @Nullable Throwable waiting, @Nullable Object item) {
        return error instanceof RejectedExecutionException
                ? Operators.onRejectedExecution(error, null, waiting, item, context)
                : hooked(error);
    }

    /** A null from the hook would pass for completion. */
    private Throwable hooked(Throwable error) {
        return Objects.requireNonNullElse(Operators.onOperatorError(error, context), error);
    }

    @Override
    public void inContext(Runnable action) {
        if (propagates) {
            Propagation.runInContext(action, context);
        } else {
            action.run();
        }
    }

    @Override
    public Counters counters() {
        return counters;
    }

    @Override
    public void ended() {
        onEnd.run();
    }
}
