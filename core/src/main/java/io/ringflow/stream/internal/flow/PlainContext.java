package io.ringflow.stream.internal.flow;

import io.ringflow.internal.Uncaught;
import io.ringflow.internal.spi.Counters;
import io.ringflow.internal.spi.InnerSubscriber;
import io.ringflow.internal.spi.StageContext;
import io.ringflow.internal.spi.TaskScheduler;
import java.util.Queue;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import org.reactivestreams.Subscriber;
import org.reactivestreams.Subscription;

/** A stage's context outside Reactor: a discard hook, and the uncaught-exception handler for stray errors. */
public final class PlainContext implements StageContext {
    private final Counters counters = new Counters();
    private final @Nullable TaskScheduler scheduler;
    private volatile Consumer<Object> discardHook = item -> {};

    public PlainContext(@Nullable TaskScheduler scheduler) {
        this.scheduler = scheduler;
    }

    public void onDiscard(Consumer<Object> hook) {
        discardHook = hook;
    }

    @Override
    public void discard(Object item) {
        discardHook.accept(item);
    }

    @Override
    public void dropItem(Object item) {
        discardHook.accept(item);
    }

    @Override
    public void dropError(Throwable error) {
        Uncaught.report(error);
    }

    @Override
    public Throwable itemFailed(Throwable error, Object item) {
        return error;
    }

    @Override
    public Throwable innerFailed(Throwable error, Object item) {
        return error;
    }

    @Override
    public Throwable overflow(String message) {
        return new IllegalStateException(message);
    }

    @Override
    public Throwable rejected(Throwable error, @Nullable Throwable waiting, @Nullable Object item) {
        return error;
    }

    @Override
    public void inContext(Runnable action) {
        action.run();
    }

    @Override
    public <R> InnerSubscriber<R> newInner(InnerSubscriber.Parent<R> parent, long position, Object input) {
        return new InnerSubscriber<>(parent, position, input);
    }

    @Override
    public <R> void subscribeToStream(Publisher<? extends R> publisher, Subscriber<R> subscriber) {
        publisher.subscribe(subscriber);
    }

    @Override
    public @Nullable Queue<?> tryFuse(Subscription subscription) {
        return null;
    }

    @Override
    public @Nullable TaskScheduler scheduler() {
        return scheduler;
    }

    @Override
    public Counters counters() {
        return counters;
    }

    @Override
    public void ended() {}
}
