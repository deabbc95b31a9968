package io.ringflow.stream;

import io.ringflow.internal.Arguments;
import java.util.Objects;

/**
 * The settings of {@code mapOrdered} and {@code flatMapOrdered}. Immutable.
 *
 * <pre>{@code
 * OrderedOptions.concurrency(8).withWindow(64).withErrors(ErrorMode.FAIL_FAST)
 * }</pre>
 */
public final class OrderedOptions {
    private static final int DEFAULT_WINDOW = 1024;

    private final int concurrency;
    private final int window;
    private final ErrorMode errors;

    private OrderedOptions(int concurrency, int window, ErrorMode errors) {
        this.concurrency = concurrency;
        this.window = window;
        this.errors = errors;
    }

    /**
     * Returns options that run at most this many jobs at once, with a window of 1,024, or four times the concurrency if
     * that is more, and {@link ErrorMode#IN_ORDER}.
     *
     * @throws IllegalArgumentException unless it is from 1 to 2^28
     */
    public static OrderedOptions concurrency(int concurrency) {
        Arguments.inRange("concurrency", concurrency, 1, Arguments.MAX_CAPACITY / 4);
        return new OrderedOptions(concurrency, Math.max(DEFAULT_WINDOW, 4 * concurrency), ErrorMode.IN_ORDER);
    }

    /**
     * Sets how many items may be requested and not yet emitted. Each subscription allocates its slots up front. A
     * window below the concurrency limits that too.
     *
     * @throws IllegalArgumentException unless it is from 1 to 2^30
     */
    public OrderedOptions withWindow(int window) {
        return new OrderedOptions(concurrency, Arguments.capacity("window", window), errors);
    }

    /** Sets when a failure is signalled. */
    public OrderedOptions withErrors(ErrorMode errors) {
        return new OrderedOptions(concurrency, window, Objects.requireNonNull(errors, "errors"));
    }

    /** Returns how many jobs may run at once. */
    public int concurrency() {
        return concurrency;
    }

    /** Returns how many items may be requested and not yet emitted. */
    public int window() {
        return window;
    }

    /** Returns when a failure is signalled. */
    public ErrorMode errors() {
        return errors;
    }

    @Override
    public String toString() {
        return "OrderedOptions[concurrency=" + concurrency + ", window=" + window + ", errors=" + errors + "]";
    }
}
