package io.ringflow.stream.internal.flow;

import org.jspecify.annotations.Nullable;

/** What differs between a plain processor and a Flux operator, for one subscription. Any thread may call it. */
public interface StageContext {
    /** Takes an item or result that will never be passed on. */
    void discard(Object item);

    /** Takes an item that its publisher sent after a terminal signal. */
    void dropItem(Object item);

    /** Takes an error that no subscriber can receive. */
    void dropError(Throwable error);

    /** Returns the error to signal for a failed item, or null to skip the item and go on. */
    @Nullable
    Throwable itemFailed(Throwable error, Object item);

    /** Returns the error to signal when a source ignores demand. */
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

    /** Returns where to count. It may be shared with other subscriptions, and may outlive this one. */
    Counters counters();

    /** Called once, when the subscription ends. */
    void ended();
}
