package io.ringflow.reactor;

import io.ringflow.internal.spi.Counters;
import io.ringflow.internal.spi.StageFactory;
import io.ringflow.internal.spi.StageProcessor;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Flux;
import reactor.core.publisher.FluxOperator;
import reactor.core.publisher.Operators;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/** What {@link RingFlux} returns: it turns a Flux into one that makes a fresh stage for each subscription. */
final class StageFunction<T, R> implements Function<Flux<T>, Flux<R>> {
    private final String name;

    /** Asked each time the function is applied, as a default scheduler may be replaced, by virtual time for one. */
    private final Supplier<@Nullable Scheduler> schedulers;

    private final StageFactory<T, R> factory;
    private final @Nullable StageMonitor monitor;

    StageFunction(String name, @Nullable Scheduler scheduler, StageFactory<T, R> factory) {
        this(name, () -> scheduler, factory, null);
    }

    private StageFunction(
            String name,
            Supplier<@Nullable Scheduler> schedulers,
            StageFactory<T, R> factory,
            @Nullable StageMonitor monitor) {
        this.name = name;
        this.schedulers = schedulers;
        this.factory = factory;
        this.monitor = monitor;
    }

    static <T, R> StageFunction<T, R> onParallel(String name, StageFactory<T, R> factory) {
        return new StageFunction<>(name, Schedulers::parallel, factory, null);
    }

    StageFunction<T, R> withMonitor(StageMonitor replacement) {
        if (monitor != null) {
            throw new IllegalArgumentException("stage must not be monitored already, but this " + name + " is");
        }
        return new StageFunction<>(name, schedulers, factory, replacement);
    }

    @Override
    public Flux<R> apply(Flux<T> source) {
        // Under automatic context propagation, Flux.from has a Flux that is not Reactor's own restore ThreadLocals.
        return Flux.from(new Operator(Flux.from(source)));
    }

    private StageProcessor<T, R> makeStage(ReactorStageContext context) {
        StageProcessor<T, R> stage = factory.create().apply(context);
        if (monitor != null) {
            context.onEnd(monitor.watch(stage, stage.emissions()));
        }
        return stage;
    }

    private final class Operator extends FluxOperator<T, R> {
        private final @Nullable Scheduler scheduler = schedulers.get();

        Operator(Flux<T> source) {
            super(source);
        }

        @Override
        public void subscribe(CoreSubscriber<? super R> actual) {
            Counters counters = monitor != null ? monitor.counters() : Counters.NONE;
            ReactorStageContext context = new ReactorStageContext(actual.currentContext(), scheduler, counters);
            StageProcessor<T, R> stage;
            try {
                stage = makeStage(context);
            } catch (RuntimeException refusal) {
                Operators.reportThrowInSubscribe(actual, refusal);
                return;
            }
            StageSubscriber<T, R> subscriber =
                    new StageSubscriber<>(actual, stage, name, scheduler, factory.prefetch());
            try {
                if (factory.callsUserCodeOnArrival()) {
                    context.subscribeInContext(source, subscriber);
                } else {
                    source.subscribe(subscriber);
                }
            } catch (RuntimeException thrown) {
                // Through the stage, so that its workers are given back.
                Operators.reportThrowInSubscribe(subscriber, thrown);
            }
            stage.rethrowFatal();
        }

        @Override
        public int getPrefetch() {
            return factory.prefetch();
        }

        @Override
        public String stepName() {
            return name;
        }

        @Override
        @SuppressWarnings("rawtypes") // As Scannable declares it.
        public @Nullable Object scanUnsafe(Attr key) {
            if (key == Attr.PARENT) return source;
            if (key == Attr.PREFETCH) return factory.prefetch();
            return OutletHandle.scanThreading(key, scheduler);
        }
    }
}
