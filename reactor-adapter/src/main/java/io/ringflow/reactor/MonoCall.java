package io.ringflow.reactor;

import io.ringflow.stream.internal.ordered.Call;
import io.ringflow.stream.internal.ordered.FlatMapStage;
import java.util.function.BiPredicate;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Operators;
import reactor.util.context.Context;

/** The subscriber to one item's Mono. */
final class MonoCall<R> extends Call<R> implements CoreSubscriber<R> {
    MonoCall(FlatMapStage<?, R> stage, long position, Object item) {
        super(stage, position, item);
    }

    /** The other {@code subscribe} applies the same hook, but on JDK 17 it makes a quick call a third slower. */
    @Override
    protected void subscribeTo(Publisher<? extends R> mono) {
        Operators.onLastAssembly((Mono<? extends R>) mono).subscribe((CoreSubscriber<R>) this);
    }

    @Override
    public Context currentContext() {
        return ReactorHost.contextOf(host());
    }

    /**
     * The error has been through {@code Hooks.onOperatorError} where it arose, so it passes as it is, unless
     * {@code onErrorContinue} wants it. {@code Operators.onNextInnerError} would not tell that handler the item.
     */
    @Override
    @SuppressWarnings("unchecked") // Reactor's strategies are also the test of whether they apply.
    protected @Nullable Throwable publisherFailed(Throwable error, Object item) {
        boolean continues = Operators.onNextErrorFunction(currentContext()) instanceof BiPredicate<?, ?> applies
                && ((BiPredicate<Throwable, Object>) applies).test(error, item);
        return continues ? host().itemFailed(error, item) : error;
    }
}
