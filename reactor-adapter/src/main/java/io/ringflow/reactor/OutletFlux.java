package io.ringflow.reactor;

import io.ringflow.internal.spi.ContextualSubscriber;
import io.ringflow.internal.spi.Counters;
import io.ringflow.internal.spi.StageContext;
import io.ringflow.internal.spi.StageSubscription;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import org.reactivestreams.Subscription;
import reactor.core.CoreSubscriber;
import reactor.core.Scannable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Operators;
import reactor.core.scheduler.Scheduler;

/** A sink or a mapped ring, which takes a {@link ContextualSubscriber}, as a Flux. */
final class OutletFlux<T> extends Flux<T> implements Scannable {
    private final String name;
    private final Publisher<T> source;
    private final @Nullable Scheduler scheduler;

    private OutletFlux(String name, Publisher<T> source, @Nullable Scheduler scheduler) {
        this.name = name;
        this.source = source;
        this.scheduler = scheduler;
    }

    /** Applies what Reactor gives its own sources: assembly hooks, and ThreadLocals restored for each signal. */
    static <T> Flux<T> create(String name, Publisher<T> source, @Nullable Scheduler scheduler) {
        return Flux.from(onAssembly(new OutletFlux<>(name, source, scheduler)));
    }

    @Override
    public void subscribe(CoreSubscriber<? super T> actual) {
        Bridge bridge = new Bridge(actual);
        try {
            source.subscribe(bridge);
        } catch (RuntimeException refusal) {
            Operators.reportThrowInSubscribe(actual, refusal);
        }
        if (bridge.outlet != null) {
            bridge.outlet.rethrowFatal();
        }
    }

    @Override
    public String stepName() {
        return name;
    }

    @Override
    @SuppressWarnings("rawtypes") // As Scannable declares it.
    public @Nullable Object scanUnsafe(Attr key) {
        return OutletHandle.scanThreading(key, scheduler);
    }

    private final class Bridge implements ContextualSubscriber<T> {
        private final CoreSubscriber<? super T> actual;

        /** Set on the subscribing thread, unless the source refuses. */
        private @Nullable StageSubscription<?> outlet;

        Bridge(CoreSubscriber<? super T> actual) {
            this.actual = actual;
        }

        @Override
        public StageContext context() {
            return new ReactorStageContext(actual.currentContext(), scheduler, Counters.NONE);
        }

        @Override
        public @Nullable Predicate<T> tryOnNext() {
            return OutletHandle.tryOnNextOf(actual);
        }

        @Override
        public void onSubscribe(Subscription subscription) {
            outlet = subscription instanceof StageSubscription<?> given ? given : null;
            actual.onSubscribe(outlet != null ? new OutletHandle<>(actual, outlet, name, scheduler) : subscription);
        }

        @Override
        public void onNext(T item) {
            actual.onNext(item);
        }

        @Override
        public void onError(Throwable error) {
            actual.onError(error);
        }

        @Override
        public void onComplete() {
            actual.onComplete();
        }
    }
}
