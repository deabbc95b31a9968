package io.ringflow.internal.spi;

import io.ringflow.internal.Uncaught;
import java.util.Queue;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import org.reactivestreams.Subscriber;
import org.reactivestreams.Subscription;

/**
 * What differs between a plain processor and a Flux operator, for one subscription: its hooks, its scheduler, and how
 * it subscribes to inner publishers. The defaults are a plain processor's. Any thread may call it.
 */
public interface StageContext {
    /** Takes an item or result that will never be passed on. */
    void discard(Object item);

    /** Takes an item that its publisher sent after a terminal signal. */
    default void dropItem(Object item) {
        discard(item);
    }

    /** Takes an error that no subscriber can receive. */
    default void dropError(Throwable error) {
        Uncaught.report(error);
    }

    /**
     * Returns the error to signal for a failed item, or null to skip the item and go on.
     *
     * @param signalled whether an inner publisher signalled it, as opposed to a function throwing it
     */
    default @Nullable Throwable itemFailed(Throwable error, Object item, boolean signalled) {
        return error;
    }

    /** Returns the error to signal when a publisher ignores demand. */
    default Throwable overflow(String message) {
        return new IllegalStateException(message);
    }

    /**
     * Returns the error to signal when a task is refused.
     *
     * @param waiting the source's error, if that was waiting for its turn
     * @param item the item that the task was wanted for, if that is known
     */
    default Throwable rejected(Throwable error, @Nullable Throwable waiting, @Nullable Object item) {
        return error;
    }

    /**
     * Runs the action with the subscriber's ThreadLocals. It is for a thread that enters the stage by none of the
     * stream's own signals, and so has somebody else's.
     */
    default void inContext(Runnable action) {
        action.run();
    }

    /** Makes the subscriber to an inner publisher of at most one value. */
    default <R> InnerSubscriber<R> newInner(InnerSubscriber.Parent<R> parent, long position, Object input) {
        return new InnerSubscriber<>(parent, position, input);
    }

    /** Subscribes to an inner publisher of any number of values. */
    default <R> void subscribeToStream(Publisher<? extends R> publisher, Subscriber<R> subscriber) {
        publisher.subscribe(subscriber);
    }

    /** Returns an inner stream as a queue whose {@code poll} makes the next value, or null at the end, if it can be one. */
    default @Nullable Queue<?> tryFuse(Subscription subscription) {
        return null;
    }

    /** Returns where the subscription's tasks run, or null if it has none. Call it once. */
    @Nullable
    TaskScheduler scheduler();

    /** Returns where to count. It may be shared with other subscriptions, and may outlive this one. */
    Counters counters();

    /** Called once, when the subscription ends. */
    default void ended() {}
}
