package io.ringflow.reactor;

import io.ringflow.stream.internal.flow.ContextualSubscriber;
import io.ringflow.stream.internal.flow.Counters;
import io.ringflow.stream.internal.flow.Outlet;
import io.ringflow.stream.internal.flow.StageContext;
import io.ringflow.stream.internal.scheduling.Workers;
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
        Guest guest = new Guest(actual);
        try {
            source.subscribe(guest);
        } catch (RuntimeException refusal) {
            Operators.reportThrowInSubscribe(actual, refusal);
        }
        if (guest.outlet != null) {
            guest.outlet.rethrowFatal();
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

    private final class Guest implements ContextualSubscriber<T> {
        private final CoreSubscriber<? super T> actual;

        /** Set on the subscribing thread, unless the source refuses. */
        private @Nullable Outlet<?> outlet;

        Guest(CoreSubscriber<? super T> actual) {
            this.actual = actual;
        }

        @Override
        public StageContext host() {
            return new ReactorStageContext(actual.currentContext(), scheduler, Counters.NONE);
        }

        @Override
        public @Nullable Workers workers() {
            return scheduler == null ? null : SchedulerWorkers.of(scheduler, actual.currentContext());
        }

        @Override
        public @Nullable Predicate<T> tryOnNext() {
            return OutletHandle.tryOnNextOf(actual);
        }

        @Override
        public void onSubscribe(Subscription subscription) {
            outlet = subscription instanceof Outlet<?> given ? given : null;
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
