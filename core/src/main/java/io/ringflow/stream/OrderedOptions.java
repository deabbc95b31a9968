package io.ringflow.stream;

import io.ringflow.internal.Arguments;
import io.ringflow.internal.spi.Accessor;
import io.ringflow.stream.internal.map.MapSettings.MaxWeight;
import java.util.Objects;
import java.util.function.ToIntFunction;

/**
 * The settings of {@code mapOrdered}, {@code flatMapOrdered}, and their kin for keys and for inner streams. Immutable.
 *
 * <pre>{@code
 * OrderedOptions.concurrency(8).withMaxWindow(64).withErrors(ErrorMode.FAIL_FAST)
 * }</pre>
 *
 * <p>A stage has {@code concurrency} <em>places</em>, one for each job that may run, and a <em>window</em>: the most
 * items that may be requested and not yet emitted. By default it is <em>paced</em>, and requests only for free places.
 * A finished job frees its place while the subscriber is waiting: it has unmet demand, it is not inside {@code onNext},
 * and the next result is not ready. Otherwise the result keeps the place until it is emitted. So a slow job idles
 * nothing until the window is full, and a slow subscriber stops the work. To move cheap items in runs, a paced
 * {@code mapOrdered} may also hold as many as it has lately been emitting in about two milliseconds.
 */
public final class OrderedOptions {
    private static final int DEFAULT_WINDOW = 1024;

    static {
        Accessor.register(OrderedOptions.class, options -> options.maxWeight);
    }

    private final int concurrency;
    private final int window;
    private final boolean paced;
    private final ErrorMode errors;
    private final boolean interrupts;
    private final MaxWeight maxWeight;

    private OrderedOptions(
            int concurrency, int window, boolean paced, ErrorMode errors, boolean interrupts, MaxWeight maxWeight) {
        this.concurrency = concurrency;
        this.window = window;
        this.paced = paced;
        this.errors = errors;
        this.interrupts = interrupts;
        this.maxWeight = maxWeight;
    }

    /**
     * Returns paced options that run at most this many jobs at once, with a window of 1,024, or four times the
     * concurrency if that is more, {@link ErrorMode#IN_ORDER}, no interrupts, and no limit on weight.
     *
     * @throws IllegalArgumentException unless it is from 1 to 2^28
     */
    public static OrderedOptions concurrency(int concurrency) {
        Arguments.inRange("concurrency", concurrency, 1, Arguments.MAX_CAPACITY / 4);
        return new OrderedOptions(
                concurrency, defaultWindow(concurrency), true, ErrorMode.IN_ORDER, false, MaxWeight.NONE);
    }

    private static int defaultWindow(int concurrency) {
        return Math.max(DEFAULT_WINDOW, 4 * concurrency);
    }

    /**
     * Sets the window of a paced stage, which is only a ceiling. A window equal to the concurrency gives the bound of
     * {@code flatMapSequential}, and one below it limits that too. It replaces {@link #withPrefetch}.
     *
     * @throws IllegalArgumentException unless it is from 1 to 2^30
     */
    public OrderedOptions withMaxWindow(int maxWindow) {
        return new OrderedOptions(
                concurrency, Arguments.capacity("maxWindow", maxWindow), true, errors, interrupts, maxWeight);
    }

    /**
     * Makes the stage <em>eager</em>: it keeps this many items requested and not yet emitted, whatever its subscriber
     * does. It replaces {@link #withMaxWindow}. A window below the concurrency limits that too.
     *
     * @throws IllegalArgumentException unless it is from 1 to 2^30
     */
    public OrderedOptions withPrefetch(int prefetch) {
        return new OrderedOptions(
                concurrency, Arguments.capacity("prefetch", prefetch), false, errors, interrupts, maxWeight);
    }

    /**
     * The same as {@link #withPrefetch}, which is harder to mistake for {@link #withMaxWindow}.
     *
     * @throws IllegalArgumentException unless it is from 1 to 2^30
     */
    public OrderedOptions withWindow(int window) {
        return new OrderedOptions(
                concurrency, Arguments.capacity("window", window), false, errors, interrupts, maxWeight);
    }

    /**
     * Bounds the results that wait for their turn or for demand by their weight, such as bytes. While they weigh this much
     * or more, no job starts but the one whose result is next. So the stage holds less than the limit plus the results of
     * {@code concurrency} jobs, and a running inner stream may still add its 32 values. The window applies too.
     *
     * <pre>{@code
     * OrderedOptions.concurrency(8).withMaxWeight(32 << 20, (byte[] chunk) -> chunk.length)
     * }</pre>
     *
     * <p>Each result is weighed once, on the thread that brings it, so several may be weighed at a time. If the weigher
     * throws, returns a negative number or is for another type, that item fails and its result is discarded.
     *
     * @param <R> the type of the results, which a lambda must name
     * @throws IllegalArgumentException unless the weight is positive
     */
    public <R> OrderedOptions withMaxWeight(long maxWeight, ToIntFunction<R> weigher) {
        MaxWeight limit = new MaxWeight(
                Arguments.inRange("maxWeight", maxWeight, 1, Long.MAX_VALUE),
                Objects.requireNonNull(weigher, "weigher"));
        return new OrderedOptions(concurrency, window, paced, errors, interrupts, limit);
    }

    /** Sets when a failure is signalled. */
    public OrderedOptions withErrors(ErrorMode errors) {
        return new OrderedOptions(
                concurrency, window, paced, Objects.requireNonNull(errors, "errors"), interrupts, maxWeight);
    }

    /**
     * Has cancel, or an error that ends the stream, interrupt the mappers on a scheduler whose results can never
     * be used. No interrupt outlives the mapper's call, and what an interrupted mapper throws is counted as a discarded
     * result. The stages that subscribe to publishers cancel them either way, and interrupt nothing.
     */
    public OrderedOptions withInterrupts() {
        return new OrderedOptions(concurrency, window, paced, errors, true, maxWeight);
    }

    /** Returns how many jobs may run at once. */
    public int concurrency() {
        return concurrency;
    }

    /** Returns how many items may be requested and not yet emitted. */
    public int window() {
        return window;
    }

    /** Returns whether the window is only a ceiling, as it is unless {@link #withPrefetch} or {@link #withWindow} set it. */
    public boolean paced() {
        return paced;
    }

    /** Returns when a failure is signalled. */
    public ErrorMode errors() {
        return errors;
    }

    /** Returns whether mappers are interrupted. */
    public boolean interrupts() {
        return interrupts;
    }

    @Override
    public String toString() {
        String windowName = paced && window != defaultWindow(concurrency) ? "maxWindow" : "window";
        return "OrderedOptions[concurrency=" + concurrency + ", " + windowName + "=" + window + ", errors=" + errors
                + (interrupts ? ", interrupts" : "")
                + (maxWeight.weigher() != null ? ", maxWeight=" + maxWeight.limit() : "") + "]";
    }
}
