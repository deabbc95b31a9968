package io.ringflow.stream.internal.flow;

import io.ringflow.internal.spi.Counters;
import io.ringflow.internal.spi.StageContext;
import io.ringflow.internal.spi.TaskScheduler;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A stage's context outside Reactor: a discard hook, and counters of its own. */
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
    public @Nullable TaskScheduler scheduler() {
        return scheduler;
    }

    @Override
    public Counters counters() {
        return counters;
    }
}
