package io.ringflow.internal.spi;

import io.ringflow.monitor.Monitored;
import java.util.function.LongSupplier;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Subscriber;
import org.reactivestreams.Subscription;

/** The subscriber's side of a stage, a sink or a mapped ring, as an adapter sees it. */
public interface StageSubscription<R> extends Subscription, Monitored {
    /**
     * Attaches the subscriber.
     *
     * @param handle what the subscriber is given: this, or something that stands for it
     * @param tryOnNext if not null, takes the items in place of {@code onNext}, and says whether each used up demand
     */
    void subscribe(Subscriber<? super R> subscriber, Subscription handle, @Nullable Predicate<? super R> tryOnNext);

    /**
     * Throws the {@link Error} that the subscriber threw on this thread, if it did. An operator that has ended, or that
     * the error left in mid-drain, passes on no signal, so this is the only way to a caller that subscribes and waits.
     */
    void rethrowFatal();

    /** Returns whether it has completed, failed or been cancelled, though the terminal signal may still be on its way. */
    boolean isStopped();

    boolean isCancelled();

    /** Returns the error that stopped it, if one did. */
    @Nullable
    Throwable error();

    long outstandingDemand();

    StageContext context();

    /** As in the context, and counted. Like the next three it never throws, whatever the user's hook does. */
    void discard(Object item);

    void dropItem(Object item);

    void dropError(Throwable error);

    void cancelQuietly(Subscription subscription);

    /** Returns a view of how many items were passed on, which does not keep this alive. */
    LongSupplier emissions();
}
