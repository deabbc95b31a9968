package io.ringflow.reactor;

import io.ringflow.stream.internal.flow.Counters;
import io.ringflow.stream.internal.flow.StageContext;
import io.ringflow.stream.internal.scheduling.Workers;
import java.util.Objects;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.BiPredicate;
import org.jspecify.annotations.Nullable;
import reactor.core.CorePublisher;
import reactor.core.CoreSubscriber;
import reactor.core.Exceptions;
import reactor.core.publisher.Operators;
import reactor.core.scheduler.Scheduler;
import reactor.util.context.Context;

/** Leads a stage's discards and errors to the hooks in its subscriber's Context. It does not retain the subscriber. */
final class ReactorStageContext implements StageContext {
    private final Context context;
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

    /** Takes the host of a stage that this module made. */
    static Context contextOf(StageContext host) {
        return ((ReactorStageContext) host).context;
    }

    /** Takes the host of a stage that runs on a scheduler. */
    static Workers workersOf(StageContext host) {
        return SchedulerWorkers.of(schedulerOf(host), contextOf(host));
    }

    static Scheduler schedulerOf(StageContext host) {
        return Objects.requireNonNull(((ReactorStageContext) host).scheduler);
    }

    /** Subscribes so that each signal has the stage's ThreadLocals, which the calling thread must have already. */
    static <R> void subscribeInContext(
            StageContext host, CorePublisher<? extends R> publisher, CoreSubscriber<R> subscriber) {
        if (((ReactorStageContext) host).propagates) {
            RestoringSubscriber.subscribe(publisher, subscriber);
        } else {
            publisher.subscribe(subscriber);
        }
    }

    /**
     * An inner publisher's error has been through {@code Hooks.onOperatorError} where it arose, so it passes as it is, unless
     * {@code onErrorContinue} wants it. {@code Operators.onNextInnerError} would not tell that handler the item.
     */
    static @Nullable Throwable innerFailed(StageContext host, Throwable error, Object item) {
        return continues(contextOf(host), error, item) ? host.itemFailed(error, item) : error;
    }

    @SuppressWarnings("unchecked") // Reactor's strategies are also the test of whether they apply.
    private static boolean continues(Context context, Throwable error, Object item) {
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

    @Override
    public @Nullable Throwable itemFailed(Throwable error, Object item) {
        Throwable mapped = Operators.onNextError(item, error, context);
        return mapped != null || maySkip(error, item) ? mapped : error;
    }

    /**
     * Tells a null that means "skip" from one that an {@code onOperatorError} hook returned. A strategy in the Context is
     * the user's, and is not asked twice.
     */
    private boolean maySkip(Throwable error, Object item) {
        return Operators.onNextErrorFunction(context) != Operators.onNextErrorFunction(Context.empty())
                || continues(context, error, item);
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
