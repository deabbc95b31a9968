package io.ringflow.reactor;

import io.ringflow.stream.internal.Stages;
import io.ringflow.stream.internal.flow.Counters;
import io.ringflow.stream.internal.flow.Stage;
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

    private final Stages.Recipe<T, R> recipe;
    private final @Nullable StageMonitor monitor;

    StageFunction(String name, @Nullable Scheduler scheduler, Stages.Recipe<T, R> recipe) {
        this(name, () -> scheduler, recipe, null);
    }

    private StageFunction(
            String name,
            Supplier<@Nullable Scheduler> schedulers,
            Stages.Recipe<T, R> recipe,
            @Nullable StageMonitor monitor) {
        this.name = name;
        this.schedulers = schedulers;
        this.recipe = recipe;
        this.monitor = monitor;
    }

    static <T, R> StageFunction<T, R> onParallel(String name, Stages.Recipe<T, R> recipe) {
        return new StageFunction<>(name, Schedulers::parallel, recipe, null);
    }

    StageFunction<T, R> withMonitor(StageMonitor replacement) {
        if (monitor != null) {
            throw new IllegalArgumentException("stage must not be monitored already, but this " + name + " is");
        }
        return new StageFunction<>(name, schedulers, recipe, replacement);
    }

    @Override
    public Flux<R> apply(Flux<T> source) {
        // Under automatic context propagation, Flux.from has a Flux that is not Reactor's own restore ThreadLocals.
        return Flux.from(new Operator(Flux.from(source)));
    }

    private Stage<T, R> makeStage(ReactorStageContext host) {
        Stage<T, R> stage = recipe.factory().apply(host);
        if (monitor != null) {
            host.onEnd(monitor.watch(stage, stage.emissions()));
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
            ReactorStageContext host = new ReactorStageContext(actual.currentContext(), scheduler, counters);
            Stage<T, R> stage;
            try {
                stage = makeStage(host);
            } catch (RuntimeException refusal) {
                Operators.reportThrowInSubscribe(actual, refusal);
                return;
            }
            StageSubscriber<T, R> subscriber = new StageSubscriber<>(actual, stage, name, scheduler, recipe.prefetch());
            try {
                if (stage.callsUserCodeOnArrival()) {
                    ReactorStageContext.subscribeInContext(host, source, subscriber);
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
            return recipe.prefetch();
        }

        @Override
        public String stepName() {
            return name;
        }

        @Override
        @SuppressWarnings("rawtypes") // As Scannable declares it.
        public @Nullable Object scanUnsafe(Attr key) {
            if (key == Attr.PARENT) return source;
            if (key == Attr.PREFETCH) return recipe.prefetch();
            return OutletHandle.scanThreading(key, scheduler);
        }
    }
}
