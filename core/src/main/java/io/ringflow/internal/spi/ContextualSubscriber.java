package io.ringflow.internal.spi;

import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Subscriber;

/** A subscriber to a sink or a mapped ring that brings its own hooks and, if it has one, its own scheduler. */
public interface ContextualSubscriber<T> extends Subscriber<T> {
    StageContext context();

    /** As for {@link StageSubscription#subscribe}. */
    @Nullable
    Predicate<? super T> tryOnNext();
}
