package io.ringflow.reactor;

import io.ringflow.stream.internal.jobs.Call;
import io.ringflow.stream.internal.jobs.Caller;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Operators;
import reactor.util.context.Context;

/** The subscriber to one item's Mono. */
final class MonoCall<R> extends Call<R> implements CoreSubscriber<R> {
    MonoCall(Caller caller, long position, Object item) {
        super(caller, position, item);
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

    @Override
    protected @Nullable Throwable publisherFailed(Throwable error, Object item) {
        return ReactorHost.innerFailed(host(), error, item);
    }
}
