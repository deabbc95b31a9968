package io.ringflow.reactor;

import io.ringflow.internal.spi.StageProcessor;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Subscription;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Operators;
import reactor.core.scheduler.Scheduler;
import reactor.util.context.Context;

/** Puts a stage between a Flux and its subscriber. Results go from the stage straight to the subscriber. */
final class StageSubscriber<T, R> extends OutletHandle<R> implements CoreSubscriber<T> {
    private final StageProcessor<T, R> stage;
    private final int prefetch;
    private volatile @Nullable Subscription upstream;

    StageSubscriber(
            CoreSubscriber<? super R> actual,
            StageProcessor<T, R> stage,
            String name,
            @Nullable Scheduler scheduler,
            int prefetch) {
        super(actual, stage, name, scheduler);
        this.stage = stage;
        this.prefetch = prefetch;
    }

    @Override
    public Context currentContext() {
        return actual.currentContext();
    }

    @Override
    public void onSubscribe(Subscription subscription) {
        if (Operators.validate(upstream, subscription)) {
            upstream = subscription;
            stage.subscribe(actual, this, tryOnNextOf(actual));
            stage.onSubscribe(subscription);
        }
    }

    @Override
    public void onNext(T item) {
        stage.onNext(item);
    }

    @Override
    public void onError(Throwable error) {
        stage.onError(error);
    }

    @Override
    public void onComplete() {
        stage.onComplete();
    }

    @Override
    @SuppressWarnings("rawtypes") // As Scannable declares it.
    public @Nullable Object scanUnsafe(Attr key) {
        if (key == Attr.PARENT) return upstream;
        if (key == Attr.PREFETCH) return prefetch;
        if (key == Attr.DELAY_ERROR) return stage.delaysErrors();
        if (key == Attr.TERMINATED && stage.isSourceDone()) return true;
        return super.scanUnsafe(key);
    }
}
