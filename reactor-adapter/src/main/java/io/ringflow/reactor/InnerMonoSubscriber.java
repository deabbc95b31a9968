package io.ringflow.reactor;

import io.ringflow.internal.spi.ForeignClasses;
import io.ringflow.internal.spi.InnerSubscriber;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import reactor.core.CorePublisher;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Operators;
import reactor.util.context.Context;

/** The subscriber to one item's Mono. */
final class InnerMonoSubscriber<R> extends InnerSubscriber<R> implements CoreSubscriber<R> {
    /** A test for {@code ScalarCallable} would take in {@code Mono.error} too, whose signal needs a subscription. */
    private static final Class<?> JUST = ForeignClasses.monoJust(Mono.class);

    InnerMonoSubscriber(Parent<R> parent, long position, Object input) {
        super(parent, position, input);
    }

    /** Mono's other {@code subscribe} applies the same hook, but on JDK 17 it makes a quick job a third slower. */
    @Override
    protected @Nullable R subscribeOrGet(Publisher<? extends R> mono) {
        CorePublisher<? extends R> hooked = Operators.onLastAssembly((Mono<? extends R>) mono);
        if (hooked.getClass() == JUST) {
            // It answers this from its field, on any thread.
            return ((Mono<? extends R>) hooked).block();
        }
        stageContext().subscribeInContext(hooked, this);
        return null;
    }

    @Override
    public Context currentContext() {
        return stageContext().context;
    }

    private ReactorStageContext stageContext() {
        return (ReactorStageContext) parent.stage().context();
    }
}
