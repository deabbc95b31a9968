package io.ringflow.internal.spi;

import java.util.Queue;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import org.reactivestreams.Subscriber;
import org.reactivestreams.Subscription;

/**
 * What differs between a plain processor and a Flux operator, for one subscription: its hooks, its scheduler, and how
 * it subscribes to inner publishers. Any thread may call it.
 */
public interface StageContext {
    /** Takes an item or result that will never be passed on. */
    void discard(Object item);

    /** Takes an item that its publisher sent after a terminal signal. */
    void dropItem(Object item);

    /** Takes an error that no subscriber can receive. */
    void dropError(Throwable error);

    /** Returns the error to signal for a function that threw on an item, or null to skip the item and go on. */
    @Nullable
    Throwable itemFailed(Throwable error, Object item);

    /** As {@link #itemFailed}, for an error that the item's inner publisher signalled. */
    @Nullable
    Throwable innerFailed(Throwable error, Object item);

    /** Returns the error to signal when a publisher ignores demand. */
    Throwable overflow(String message);

    /**
     * Returns the error to signal when a task is refused.
     *
     * @param waiting the source's error, if that was waiting for its turn
     * @param item the item that the task was wanted for, if that is known
     */
    Throwable rejected(Throwable error, @Nullable Throwable waiting, @Nullable Object item);

    /**
     * Runs the action with the subscriber's ThreadLocals. It is for a thread that enters the stage by none of the
     * stream's own signals, and so has somebody else's.
     */
    void inContext(Runnable action);

    /** Makes the subscriber to an inner publisher of at most one value. */
    <R> InnerSubscriber<R> newInner(InnerSubscriber.Parent<R> parent, long position, Object input);

    /** Subscribes to an inner publisher of any number of values. */
    <R> void subscribeToStream(Publisher<? extends R> publisher, Subscriber<R> subscriber);

    /** Returns an inner stream as a queue whose {@code poll} makes the next value, or null at the end, if it can be one. */
    @Nullable
    Queue<?> tryFuse(Subscription subscription);

    /** Returns where the subscription's tasks run, or null if it has none. Call it once. */
    @Nullable
    TaskScheduler scheduler();

    /** Returns where to count. It may be shared with other subscriptions, and may outlive this one. */
    Counters counters();

    /** Called once, when the subscription ends. */
    void ended();
}
