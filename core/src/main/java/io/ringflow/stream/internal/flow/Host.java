package io.ringflow.stream.internal.flow;

import org.jspecify.annotations.Nullable;

/** What differs between a plain processor and a Flux operator, for one subscription. Any thread may call it. */
public interface Host {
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

    /** Returns the error to signal when a task is refused. */
    Throwable rejected(Throwable error);

    /** Returns where to count. It may be shared with other subscriptions, and may outlive this one. */
    Tally tally();

    /** Called once, when the subscription ends. */
    void ended();
}
