package io.ringflow.stream.internal.resequence;

import io.ringflow.internal.spi.Counters;
import io.ringflow.monitor.Metric;
import io.ringflow.reorder.internal.OrderWindow;
import io.ringflow.stream.GapPolicy;
import io.ringflow.stream.LatePolicy;
import io.ringflow.stream.ResequenceOptions;
import io.ringflow.stream.internal.resequence.Reports.Cause;
import java.util.ArrayDeque;
import java.util.Map;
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
    private final Reports reports;
    private final Predicate<T> tryEmit;
    private final Consumer<Object> discard;
    private final long maxJump;

    /** Items that are in order, and wait only for demand. */
    private final ArrayDeque<T> released = new ArrayDeque<>();

    /** Whether the number that the output starts at is known. */
    private boolean startKnown;

    /** Null once {@code startKnown}. Until then {@code order} is empty, and starts at the first item's number. */
    private @Nullable WarmUp<T> warmUp;

    /** The position after the furthest item so far. Each number below it has come, or was reported missing. */
    private long frontier;

    /** An item far from the window, kept until the next shows whether the sender restarted. */
    private @Nullable T restartCandidate;

    private long candidateSequence;

    Resequencer(
            ResequenceOptions options,
            @Nullable WaitClock clock,
            Counters counters,
            Predicate<T> tryEmit,
            Consumer<Object> discard) {
        this.options = options;
        timer = clock == null
                ? null
                : options.gapTimeout()
                        .map(timeout -> new GapTimer(clock, timeout))
                        .orElse(null);
        warmUp = clock == null
                ? null
                : options.warmUp().map(length -> new WarmUp<T>(clock, length)).orElse(null);
        this.tryEmit = tryEmit;
        this.discard = discard;
        order = OrderWindow.growing(options.window(), options.sequenceBits());
        reports = new Reports(options, order, counters);
        order.startAt(options.start().orElse(0));
        startKnown = options.start().isPresent();
        maxJump = options.resync().orElse(-1);
    }

    @Nullable
    T poll() {
        return released.poll();
    }

    boolean hasReleased() {
        return !released.isEmpty();
    }

    /** Returns whether an alarm may be needed. */
    boolean isTimed() {
        return timer != null || warmUp != null;
    }

    /** Returns whether some item's gap timeout is running. */
    boolean isTimingGap() {
        return timer != null && timer.isWaiting();
    }

    long awaited() {
        return startKnown ? order.minSequence() : -1;
    }

    void accept(long rawSequence, T item) throws Refusal {
        long sequence = order.masked(rawSequence);
        if (startKnown) {
            process(sequence, item, null);
        } else {
            acceptBeforeStart(sequence, item);
        }
    }

    private void acceptBeforeStart(long sequence, T item) throws Refusal {
        if (warmUp == null || warmUp.isEmpty()) {
            order.startAt(sequence);
            startKnown = warmUp == null;
        }
        if (warmUp != null && fitsWarmUp(warmUp, sequence)) {
            hold(warmUp, sequence, item);
        } else {
            process(sequence, item, warmUp);
        }
    }

    /** False for an item that must fail as a duplicate, or is so low that the others would be late or a restart. */
    private boolean fitsWarmUp(WarmUp<T> early, long sequence) {
        long offset = order.offsetOf(sequence);
        if (early.isEmpty() || offset >= early.lowest()) {
            return options.late() != LatePolicy.FAIL || !early.holds(offset);
        }
        long span = order.offsetOf(order.minSequence() + early.highest() - offset);
        return span > 0 && (maxJump < 0 || span - (order.window() - 1) <= maxJump);
    }

    private void hold(WarmUp<T> early, long sequence, T item) throws Refusal {
        long offset = order.offsetOf(sequence);
        if (early.holds(offset)) {
            duplicate(sequence, item);
            return;
        }
        early.hold(offset, item);
        if (early.spans(order.window())) {
            endWarmUp();
        }
    }

    /** If warming up, starts at the lowest number held. The items go in ascending, so only true gaps are reported. */
    void endWarmUp() throws Refusal {
        WarmUp<T> early = warmUp;
        if (early == null || early.isEmpty()) {
            return;
        }
        early.disarm();
        long origin = order.minSequence();
        order.skip(early.lowest());
        frontier = order.position();
        for (Map.Entry<Long, T> next; (next = early.pollLowest()) != null; ) {
            process(order.masked(origin + next.getKey()), next.getValue(), null);
        }
        warmUp = null;
        startKnown = true;
    }

    private void process(long sequence, T item, @Nullable WarmUp<T> toEnd) throws Refusal {
        try {
            if (toEnd != null) {
                endWarmUp();
            }
            if (restartCandidate != null) {
                resolveCandidate(restartCandidate, sequence == order.masked(candidateSequence + 1));
            }
            classify(sequence, item);
        } catch (Refusal refusal) {
            discard.accept(item);
            throw refusal;
        }
    }

    private void classify(long sequence, T item) throws Refusal {
        // If the window is half the number space, offsetOf takes every number past it for a late one. This one must
        // count as ahead, or nothing could ever push the window on.
        boolean justBeyond = sequence == order.masked(order.minSequence() + order.window());
        long offset = justBeyond ? order.window() : order.offsetOf(sequence);
        long beyond = offset - (order.window() - 1);
        if (maxJump >= 0 && (offset < 0 ? offset < -maxJump : beyond > maxJump)) {
            restartCandidate = item;
            candidateSequence = sequence;
        } else if (offset < 0) {
            late(sequence, item);
        } else {
            if (reports.isHeard) {
                reportMissing(offset);
            }
            if (beyond > 0) {
                giveUp(beyond, Cause.BEYOND_WINDOW, sequence);
                offset = order.offsetOf(sequence);
            }
            place((int) offset, sequence, item);
        }
    }

    /** Reports the numbers that an item at this offset is the first to overtake. */
    private void reportMissing(long offset) {
        long known = frontier - order.position();
        if (offset > known) {
            long first = order.masked(order.minSequence() + known);
            reports.tell(listener -> listener.onMissing(first, offset - known));
        }
        if (offset >= known) {
            frontier = order.position() + offset + 1;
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
            throw reports.gapError(cause, arrival);
        }
        long target = order.position() + count;
        for (long left = count; left > 0; left = target - order.position()) {
            long first = order.minSequence();
            long missing = order.nextHeld(0, left);
            order.skip(missing);
            reports.report(Metric.SKIPPED, missing, listener -> listener.onSkipped(first, missing));
            releaseInOrder();
        }
    }

    private void flush(Cause cause, long arrival) throws Refusal {
        while (order.size() > 0) {
            giveUp(order.nextHeld(0, order.window()), cause, arrival);
        }
    }

    /** Ends the warm-up if it is over, and gives up on the gaps ahead of every item that has waited too long. */
    void expire() throws Refusal {
        if (warmUp != null && warmUp.isOver()) {
            endWarmUp();
        }
        long overdue = timer == null || warmUp != null ? 0 : timer.takeOverdue(order.position());
        if (overdue > 0) {
            giveUp(overdue, Cause.TIMEOUT, 0);
        }
    }

    /** Sets the alarm if anything waits for it. Throws what the scheduler throws. */
    void arm() {
        if (warmUp != null) {
            warmUp.arm();
        } else if (timer != null) {
            timer.arm();
        }
    }

    /** The source has completed, so no gap will close. */
    void complete() throws Refusal {
        if (restartCandidate != null) {
            resolveCandidate(restartCandidate, false);
        }
        flush(Cause.COMPLETION, 0);
    }

    /** {@code restartCandidate} is cleared last, so that after a refusal {@link #discardWaiting} still finds it. */
    private void resolveCandidate(T item, boolean restarted) throws Refusal {
        long sequence = candidateSequence;
        if (restarted) {
            long awaited = order.minSequence();
            flush(Cause.RESTART, sequence);
            reports.tell(listener -> listener.onRestart(awaited, sequence));
            order.startAt(sequence);
            frontier = order.position() + 1;
            place(0, sequence, item);
        } else {
            late(sequence, item);
        }
        restartCandidate = null;
    }

    private void late(long sequence, T item) throws Refusal {
        reports.report(Metric.LATE, 1, listener -> listener.onLate(sequence));
        switch (options.late()) {
            case DISCARD -> discard.accept(item);
            case EMIT -> release(item);
            case FAIL -> throw reports.strayError(sequence, "came late");
        }
    }

    private void duplicate(long sequence, T item) throws Refusal {
        reports.report(Metric.DUPLICATES, 1, listener -> listener.onDuplicate(sequence));
        if (options.late() == LatePolicy.FAIL) {
            throw reports.strayError(sequence, "came twice");
        }
        discard.accept(item);
    }

    /** Discards the items that wait for a gap to close. */
    void discardWaiting() {
        while (order.size() > 0) {
            discard.accept(order.takeFirst());
        }
        for (Map.Entry<Long, T> next; warmUp != null && (next = warmUp.pollLowest()) != null; ) {
            discard.accept(next.getValue());
        }
        T item = restartCandidate;
        if (item != null) {
            restartCandidate = null;
            discard.accept(item);
        }
    }
}
