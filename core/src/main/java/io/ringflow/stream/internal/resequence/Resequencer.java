package io.ringflow.stream.internal.resequence;

import io.ringflow.internal.Uncaught;
import io.ringflow.monitor.Metric;
import io.ringflow.reorder.internal.OrderWindow;
import io.ringflow.stream.GapPolicy;
import io.ringflow.stream.LatePolicy;
import io.ringflow.stream.ResequenceListener;
import io.ringflow.stream.ResequenceOptions;
import io.ringflow.stream.SequenceGapException;
import io.ringflow.stream.internal.flow.Tally;
import java.util.ArrayDeque;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The rules of {@code resequence}: what becomes of each number. It knows nothing of demand, so its output depends on
 * its input and the timer alone. For one thread at a time.
 *
 * <p>A rule that ends the stream throws {@link Refusal}, having discarded the item in hand.
 */
final class Resequencer<T> {
    private final ResequenceOptions options;
    private final OrderWindow<T> order;
    private final @Nullable GapTimer timer;
    private final Tally tally;
    private final Predicate<T> tryEmit;
    private final Consumer<Object> discard;
    private final long maxJump;

    /** Items that are in order, and wait only for demand. */
    private final ArrayDeque<T> released = new ArrayDeque<>();

    private boolean started;

    /** An item far from the window, kept until the next shows whether the sender restarted. */
    private @Nullable T aside;

    private long asideSequence;

    /** Carries the error that ends the stream out of the rules. */
    static final class Refusal extends Exception {
        private static final long serialVersionUID = 1;

        Refusal(Throwable error) {
            super(null, error, false, false);
        }
    }

    Resequencer(
            ResequenceOptions options,
            @Nullable GapTimer timer,
            Tally tally,
            Predicate<T> tryEmit,
            Consumer<Object> discard) {
        this.options = options;
        this.timer = timer;
        this.tally = tally;
        this.tryEmit = tryEmit;
        this.discard = discard;
        order = OrderWindow.growing(options.window(), options.sequenceBits());
        order.startAt(options.start().orElse(0));
        started = options.start().isPresent();
        maxJump = options.resync().orElse(-1);
    }

    @Nullable
    T poll() {
        return released.poll();
    }

    boolean hasReleased() {
        return !released.isEmpty();
    }

    long awaited() {
        return started ? order.minSequence() : -1;
    }

    void accept(long rawSequence, T item) throws Refusal {
        long sequence = order.masked(rawSequence);
        if (!started) {
            started = true;
            order.startAt(sequence);
        }
        try {
            if (aside != null) {
                resolveAside(aside, sequence == order.masked(asideSequence + 1));
            }
            classify(sequence, item);
        } catch (Refusal refusal) {
            discard.accept(item);
            throw refusal;
        }
    }

    private void classify(long sequence, T item) throws Refusal {
        // A window of half the number space leaves only this number to show that the sender has moved on.
        boolean justBeyond = sequence == order.masked(order.minSequence() + order.window());
        long offset = justBeyond ? order.window() : order.offsetOf(sequence);
        long beyond = offset - (order.window() - 1);
        if (maxJump >= 0 && (offset < 0 ? offset < -maxJump : beyond > maxJump)) {
            aside = item;
            asideSequence = sequence;
        } else if (offset < 0) {
            late(sequence, item);
        } else {
            if (beyond > 0) {
                giveUp(beyond, Cause.BEYOND_WINDOW, sequence);
                offset = order.offsetOf(sequence);
            }
            place((int) offset, sequence, item);
        }
    }

    private void place(int offset, long sequence, T item) throws Refusal {
        if (offset == 0) {
            order.skip(1);
            release(item);
            releaseInOrder();
        } else if (!order.put(offset, item)) {
            duplicate(sequence, item);
        } else if (timer != null) {
            timer.heldBack(order.position() + offset);
        }
    }

    private void release(T item) {
        if (!released.isEmpty() || !tryEmit.test(item)) {
            released.add(item);
        }
    }

    /** Afterwards the window starts at a gap, which every other method relies on. */
    private void releaseInOrder() {
        for (T item; (item = order.poll()) != null; ) {
            release(item);
        }
        if (timer != null) {
            timer.passed(order.position());
        }
    }

    /** Moves the window by at least {@code count}, giving up on each gap on the way. */
    private void giveUp(long count, Cause cause, long arrival) throws Refusal {
        if (options.gaps() == GapPolicy.FAIL) {
            throw gapError(cause, arrival);
        }
        long target = order.position() + count;
        for (long left = count; left > 0; left = target - order.position()) {
            long first = order.minSequence();
            long missing = order.nextHeld(0, left);
            order.skip(missing);
            report(Metric.SKIPPED, missing, listener -> listener.onSkipped(first, missing));
            releaseInOrder();
        }
    }

    private void flush(Cause cause, long arrival) throws Refusal {
        while (order.size() > 0) {
            giveUp(order.nextHeld(0, order.window()), cause, arrival);
        }
    }

    /** Gives up on the gaps ahead of every item that has waited too long. */
    void expire(GapTimer rung) throws Refusal {
        long overdue = rung.takeOverdue(order.position());
        if (overdue > 0) {
            giveUp(overdue, Cause.TIMEOUT, 0);
        }
    }

    /** The source has completed, so no gap will close. */
    void complete() throws Refusal {
        if (aside != null) {
            resolveAside(aside, false);
        }
        flush(Cause.COMPLETION, 0);
    }

    /** The item stays aside until it has somewhere to go, so that a refusal leaves it to {@link #discardWaiting}. */
    private void resolveAside(T item, boolean restarted) throws Refusal {
        long sequence = asideSequence;
        if (restarted) {
            long awaited = order.minSequence();
            flush(Cause.RESTART, sequence);
            tell(listener -> listener.onRestart(awaited, sequence));
            order.startAt(sequence);
            place(0, sequence, item);
        } else {
            late(sequence, item);
        }
        aside = null;
    }

    private void late(long sequence, T item) throws Refusal {
        report(Metric.LATE, 1, listener -> listener.onLate(sequence));
        switch (options.late()) {
            case DISCARD -> discard.accept(item);
            case EMIT -> release(item);
            case FAIL -> throw strayError(sequence, "came late");
        }
    }

    private void duplicate(long sequence, T item) throws Refusal {
        report(Metric.DUPLICATES, 1, listener -> listener.onDuplicate(sequence));
        if (options.late() == LatePolicy.FAIL) {
            throw strayError(sequence, "came twice");
        }
        discard.accept(item);
    }

    /** Discards the items that wait for a gap to close. */
    void discardWaiting() {
        while (order.size() > 0) {
            discard.accept(order.takeFirst());
        }
        T item = aside;
        if (item != null) {
            aside = null;
            discard.accept(item);
        }
    }

    private void report(Metric metric, long count, Consumer<ResequenceListener> event) {
        tally.add(metric, count);
        tell(event);
    }

    private void tell(Consumer<ResequenceListener> event) {
        try {
            event.accept(options.listener());
        } catch (Throwable failure) {
            Uncaught.report(failure);
        }
    }

    private Refusal strayError(long sequence, String fault) {
        return new Refusal(new IllegalStateException("Sequence number " + sequence + " " + fault + " while "
                + order.minSequence() + " was awaited. To go on, use withLate(LatePolicy.DISCARD)"));
    }

    private Refusal gapError(Cause cause, long arrival) {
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

    private enum Cause {
        BEYOND_WINDOW,
        TIMEOUT,
        RESTART,
        COMPLETION
    }
}
