package io.ringflow.reactor;

import io.ringflow.internal.spi.StageSubscription;
import io.ringflow.monitor.Metric;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Subscription;
import reactor.core.CoreSubscriber;
import reactor.core.Fuseable;
import reactor.core.Scannable;
import reactor.core.publisher.Operators;
import reactor.core.scheduler.Scheduler;

/** The Subscription that a Reactor subscriber sees: an outlet, with Reactor's rule for bad requests and Scannable. */
class OutletHandle<R> implements Subscription, Scannable {
    final CoreSubscriber<? super R> actual;
    private final StageSubscription<?> outlet;
    private final String name;
    private final @Nullable Scheduler scheduler;

    OutletHandle(
            CoreSubscriber<? super R> actual, StageSubscription<?> outlet, String name, @Nullable Scheduler scheduler) {
        this.actual = actual;
        this.outlet = outlet;
        this.name = name;
        this.scheduler = scheduler;
    }

    /** Fuses with a {@code filter} or the like, which then need not request again for each item that it drops. */
    static <R> @Nullable Predicate<R> tryOnNextOf(CoreSubscriber<? super R> actual) {
        return actual instanceof Fuseable.ConditionalSubscriber<? super R> conditional ? conditional::tryOnNext : null;
    }

    /** Answers the attributes that say where an operator runs. */
    static @Nullable Object scanThreading(Attr<?> key, @Nullable Scheduler scheduler) {
        if (key == Attr.RUN_STYLE) {
            return scheduler != null ? Attr.RunStyle.ASYNC : Attr.RunStyle.SYNC;
        }
        return key == Attr.RUN_ON ? scheduler : null;
    }

    @Override
    public final void request(long count) {
        if (Operators.validate(count)) {
            outlet.request(count);
        }
    }

    @Override
    public final void cancel() {
        outlet.cancel();
    }

    @Override
    public final String stepName() {
        return name;
    }

    @Override
    @SuppressWarnings("rawtypes") // As Scannable declares it.
    public @Nullable Object scanUnsafe(Attr key) {
        if (key == Attr.ACTUAL) return actual;
        if (key == Attr.REQUESTED_FROM_DOWNSTREAM) return outlet.outstandingDemand();
        if (key == Attr.BUFFERED) return (int) outlet.read(Metric.HELD);
        if (key == Attr.CAPACITY) return (int) outlet.read(Metric.CAPACITY);
        if (key == Attr.CANCELLED) return outlet.isCancelled();
        if (key == Attr.TERMINATED) return outlet.isStopped() && !outlet.isCancelled();
        if (key == Attr.ERROR) return outlet.error();
        return scanThreading(key, scheduler);
    }
}
