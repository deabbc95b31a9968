package io.ringflow.reactor;

import io.ringflow.stream.internal.jobs.Call;
import io.ringflow.stream.internal.jobs.Caller;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import reactor.core.CorePublisher;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Operators;
import reactor.util.context.Context;

/** The subscriber to one item's Mono. */
final class MonoCall<R> extends Call<R> implements CoreSubscriber<R> {
    /** A test for {@code ScalarCallable} would take in {@code Mono.error} too, whose signal needs a subscription. */
    private static final Class<?> JUST = classOfJust();

    MonoCall(Caller caller, long position, Object item) {
        super(caller, position, item);
    }

    /** By name, since a sample would pass through the user's assembly hooks. */
    private static Class<?> classOfJust() {
        try {
            return Class.forName("reactor.core.publisher.MonoJust");
        } catch (ClassNotFoundException renamed) {
            // It is then subscribed to like any other Mono.
            return Void.class;
        }
    }

    /** The other {@code subscribe} applies the same hook, but on JDK 17 it makes a quick call a third slower. */
    @Override
    protected void subscribeTo(Publisher<? extends R> mono) {
        CorePublisher<? extends R> hooked = Operators.onLastAssembly((Mono<? extends R>) mono);
        if (hooked.getClass() != JUST || !tryEndWith(valueOf((Mono<? extends R>) hooked))) {
            ReactorStageContext.subscribeInContext(host(), hooked, this);
        }
    }

    /** {@code Mono.just} answers {@code block} from its field, on any thread. */
    private static <R> R valueOf(Mono<R> just) {
        return Objects.requireNonNull(just.block());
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
