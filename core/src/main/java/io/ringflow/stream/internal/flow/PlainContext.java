package io.ringflow.stream.internal.flow;

import io.ringflow.internal.Uncaught;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The host outside Reactor: a discard hook, and the uncaught-exception handler for stray errors. */
public final class PlainContext implements StageContext {
    private final Counters counters = new Counters();
    private volatile Consumer<Object> discardHook = item -> {};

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
    public Counters counters() {
        return counters;
    }

    @Override
    public void ended() {}
}
