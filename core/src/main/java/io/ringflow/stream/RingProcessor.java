package io.ringflow.stream;

import io.ringflow.internal.EmptySubscription;
import io.ringflow.internal.spi.StageFactory;
import io.ringflow.internal.spi.StageProcessor;
import io.ringflow.internal.spi.TaskScheduler;
import io.ringflow.monitor.Metric;
import io.ringflow.monitor.Monitored;
import io.ringflow.stream.internal.flow.PlainContext;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Processor;
import org.reactivestreams.Subscriber;
import org.reactivestreams.Subscription;

/**
 * A stage for one source and one subscriber, made by {@link RingProcessors}. They may be attached in either order: the
 * processor requests as soon as it has a source, and what comes of that waits for the subscriber.
 *
 * <p>An error that no subscriber can receive goes to the current thread's uncaught-exception handler.
 *
 * @param <T> the type of the items
 * @param <R> the type of the results
 */
public final class RingProcessor<T, R> implements Processor<T, R>, Monitored {
    private final PlainContext context;
    private final StageProcessor<T, R> stage;
    private final AtomicBoolean taken = new AtomicBoolean();

    RingProcessor(StageFactory<T, R> factory, @Nullable TaskScheduler scheduler) {
        context = new PlainContext(scheduler);
        stage = factory.create().apply(context);
    }

    /**
     * Sets who gets each item and result that will never be passed on, and returns this processor. Set it before
     * attaching anything. Several threads may call the hook at once; if it throws, the remaining items still reach it.
     */
    public RingProcessor<T, R> onDiscard(Consumer<Object> hook) {
        context.onDiscard(Objects.requireNonNull(hook, "hook"));
        return this;
    }

    /** Every subscriber after the first gets an {@link IllegalStateException}. */
    @Override
    public void subscribe(Subscriber<? super R> subscriber) {
        Objects.requireNonNull(subscriber, "subscriber");
        if (taken.compareAndSet(false, true)) {
            stage.subscribe(subscriber, stage, null);
        } else {
            EmptySubscription.refuse(subscriber, "A RingProcessor allows one subscriber; make a processor for each");
        }
    }

    @Override
    public void onSubscribe(Subscription subscription) {
        stage.onSubscribe(subscription);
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
    public Set<Metric> metrics() {
        return stage.metrics();
    }

    @Override
    public long read(Metric metric) {
        return stage.read(metric);
    }

    @Override
    public String toString() {
        return metrics().stream()
                .sorted()
                .map(metric -> metric.name().toLowerCase(Locale.ROOT) + "=" + read(metric))
                .collect(Collectors.joining(", ", "RingProcessor[", "]"));
    }
}
