package io.ringflow.reactor;

import io.ringflow.stream.internal.flow.Host;
import io.ringflow.stream.internal.flow.Tally;
import java.util.function.BiPredicate;
import org.jspecify.annotations.Nullable;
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

    /** Takes the host of a stage that this module made. */
    static Context contextOf(Host host) {
        return ((ReactorHost) host).context;
    }

    /**
     * An inner publisher's error has been through {@code Hooks.onOperatorError} where it arose, so it passes as it is, unless
     * {@code onErrorContinue} wants it. {@code Operators.onNextInnerError} would not tell that handler the item.
     */
    @SuppressWarnings("unchecked") // Reactor's strategies are also the test of whether they apply.
    static @Nullable Throwable innerFailed(Host host, Throwable error, Object item) {
        boolean continues = Operators.onNextErrorFunction(contextOf(host)) instanceof BiPredicate<?, ?> applies
                && ((BiPredicate<Throwable, Object>) applies).test(error, item);
        return continues ? host.itemFailed(error, item) : error;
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
    public Tally tally() {
        return tally;
    }

    @Override
    public void ended() {
        onEnd.run();
    }
}
