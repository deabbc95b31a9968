package io.ringflow.internal.spi;

import org.reactivestreams.Subscriber;

/** Both sides of a stage, as an adapter sees them. */
public interface StageProcessor<T, R> extends StageSubscription<R>, Subscriber<T> {
    /** Returns whether the source's error waits for what is held. */
    boolean delaysErrors();

    boolean isSourceDone();
}
