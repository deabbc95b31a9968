package io.ringflow.stream.internal.resequence;

import io.ringflow.internal.Uncaught;
import io.ringflow.internal.spi.Counters;
import io.ringflow.monitor.Metric;
import io.ringflow.reorder.internal.OrderWindow;
import io.ringflow.stream.ResequenceListener;
import io.ringflow.stream.ResequenceOptions;
import io.ringflow.stream.SequenceGapException;
import java.util.function.Consumer;

/** What {@code resequence} tells its listener and its monitor, and the words of its errors. */
final class Reports {
    private static final ResequenceListener SILENT =
            ResequenceOptions.startingAtFirstSeen().listener();

    /** Whether a listener was set. Only it needs new gaps tracked, which costs a tenth of the throughput. */
    final boolean isHeard;

    private final ResequenceOptions options;
    private final OrderWindow<?> order;
    private final Counters counters;

    Reports(ResequenceOptions options, OrderWindow<?> order, Counters counters) {
        this.options = options;
        this.order = order;
        this.counters = counters;
        isHeard = options.listener() != SILENT;
    }

    void report(Metric metric, long count, Consumer<ResequenceListener> event) {
        counters.add(metric, count);
        tell(event);
    }

    void tell(Consumer<ResequenceListener> event) {
        try {
            event.accept(options.listener());
        } catch (Throwable failure) {
            Uncaught.report(failure);
        }
    }

    Refusal strayError(long sequence, String fault) {
        return new Refusal(new IllegalStateException("Sequence number " + sequence + " " + fault + " while "
                + order.minSequence() + " was awaited. To go on, use withLate(LatePolicy.DISCARD)"));
    }

    Refusal gapError(Cause cause, long arrival) {
        String held = order.size() == 0
                ? ""
                : " It holds back " + order.size() + " item(s), from "
                        + order.masked(order.minSequence() + order.nextHeld(0, order.window())) + ".";
        String reason = switch (cause) {
            case BEYOND_WINDOW ->
                arrival + " arrived, beyond the window of " + order.window() + ". Raise withWindow to wait longer";
            case TIMEOUT ->
                "the gap timeout of " + options.gapTimeout().orElseThrow()
                        + " passed. Raise withGapTimeout to wait longer";
            case RESTART -> "the sender restarted at " + arrival + ". Raise withResync if it did not";
            case COMPLETION -> "the source completed. Have it send the number";
        };
        return new Refusal(new SequenceGapException(
                order.minSequence(),
                "Sequence number " + order.minSequence() + " was still awaited when " + reason
                        + ", or use withGaps(GapPolicy.SKIP) to go on without it." + held));
    }

    /** Why a gap is given up on. */
    enum Cause {
        BEYOND_WINDOW,
        TIMEOUT,
        RESTART,
        COMPLETION
    }
}
