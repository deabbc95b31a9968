package io.ringflow.stream.internal.flow;

import io.ringflow.stream.internal.scheduling.Workers;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Subscriber;

/**
 * A subscriber to a sink or a mapped ring that brings its own host and, if it wants items on a scheduler, its own
 * workers.
 */
public interface ContextualSubscriber<T> extends Subscriber<T> {
    StageContext host();

    @Nullable
    Workers workers();

    /** As for {@link Outlet#subscribe}. */
    @Nullable
    Predicate<? super T> tryOnNext();
}
