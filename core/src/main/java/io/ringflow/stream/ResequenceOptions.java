package io.ringflow.stream;

import io.ringflow.internal.Arguments;
import io.ringflow.reorder.internal.OrderWindow;
import java.time.Duration;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The settings of {@code resequence}. Immutable.
 *
 * <pre>{@code
 * ResequenceOptions.startingAt(0).withSequenceBits(16).withGaps(GapPolicy.SKIP).withGapTimeout(Duration.ofMillis(50))
 * }</pre>
 */
public final class ResequenceOptions {
    private final Values values;

    private ResequenceOptions(Values values) {
        this.values = values;
        // Either of the two settings may come last, so each change checks them together.
        OrderWindow.windowFor(values.window, values.bits);
    }

    /** Returns the default options for a stream whose first number is {@code sequence}. */
    public static ResequenceOptions startingAt(long sequence) {
        return startingAtFirstSeen().with(next -> next.start = OptionalLong.of(sequence));
    }

    /** Returns the default options for a stream that starts with whichever item arrives first. Lower ones are late. */
    public static ResequenceOptions startingAtFirstSeen() {
        return new ResequenceOptions(new Values());
    }

    /**
     * Returns the default options for a stream that is joined midway. From its first item the stage holds what arrives
     * for this long, or until the numbers span the window, or the source ends. Then it starts at the lowest that it has
     * seen. It needs a timer, as a gap timeout does. Gaps are reported, and their timeouts begin, only after it.
     *
     * @throws IllegalArgumentException unless it is positive
     */
    public static ResequenceOptions startingAtLowestSeen(Duration warmUp) {
        checkPositive("warmUp", Objects.requireNonNull(warmUp, "warmUp"));
        return startingAtFirstSeen().with(next -> next.warmUp = warmUp);
    }

    /**
     * Sets the window: an item this far or further past the first missing number makes the stage give up on it. The
     * default is 1,024, or a quarter of the number space if that is less. Numbers more than half the space ahead look
     * late, so a window near that half leaves few by which to notice that the sender has moved on.
     *
     * @throws IllegalArgumentException unless it is from 1 to 2^29, and at most half the number space
     */
    public ResequenceOptions withWindow(int window) {
        Arguments.inRange("window", window, 1, Arguments.MAX_CAPACITY / 2);
        return with(next -> next.window = window);
    }

    /**
     * Sets the width at which numbers wrap. The default is 64.
     *
     * @throws IllegalArgumentException unless it is from 8 to 64, and wide enough for the window
     */
    public ResequenceOptions withSequenceBits(int bits) {
        Arguments.inRange("sequenceBits", bits, OrderWindow.MIN_BITS, Long.SIZE);
        return with(next -> next.bits = bits);
    }

    /** Sets what giving up on a number means. The default is {@link GapPolicy#FAIL}. */
    public ResequenceOptions withGaps(GapPolicy gaps) {
        return with(next -> next.gaps = Objects.requireNonNull(gaps, "gaps"));
    }

    /**
     * Gives up on a gap this long after the arrival of the first item that it holds back. By default there is no limit.
     * The time in which the stage has nothing requested, or the subscriber keeps the source's thread, does not count.
     *
     * @throws IllegalArgumentException unless it is positive
     */
    public ResequenceOptions withGapTimeout(Duration timeout) {
        checkPositive("gapTimeout", Objects.requireNonNull(timeout, "timeout"));
        return with(next -> next.gapTimeout = timeout);
    }

    /** Sets what becomes of late items and duplicates. The default is {@link LatePolicy#DISCARD}. */
    public ResequenceOptions withLate(LatePolicy late) {
        return with(next -> next.late = Objects.requireNonNull(late, "late"));
    }

    /**
     * Follows a sender that restarts. An item more than {@code maxJump} before or past the window is held aside. If the
     * next item is its successor, the stage gives up on all gaps and goes on from those two. Otherwise it is late. Off
     * by default.
     *
     * @throws IllegalArgumentException unless it is positive
     */
    public ResequenceOptions withResync(long maxJump) {
        Arguments.inRange("maxJump", maxJump, 1, Long.MAX_VALUE);
        return with(next -> next.resync = OptionalLong.of(maxJump));
    }

    /** Sets the listener, which all subscriptions share. */
    public ResequenceOptions withListener(ResequenceListener listener) {
        return with(next -> next.listener = Objects.requireNonNull(listener, "listener"));
    }

    /** Returns the first number, unless it is left to the items. */
    public OptionalLong start() {
        return values.start;
    }

    /** Returns how long the stage looks for the lowest number, if it starts there. */
    public Optional<Duration> warmUp() {
        return Optional.ofNullable(values.warmUp);
    }

    /** Returns the window. */
    public int window() {
        // One bit fewer, so that a quarter of the numbers lie beyond the default window.
        return values.window != 0 ? values.window : OrderWindow.windowFor(0, values.bits - 1);
    }

    /** Returns the width at which numbers wrap. */
    public int sequenceBits() {
        return values.bits;
    }

    /** Returns what giving up on a number means. */
    public GapPolicy gaps() {
        return values.gaps;
    }

    /** Returns how long a gap may hold an item back, if there is a limit. */
    public Optional<Duration> gapTimeout() {
        return Optional.ofNullable(values.gapTimeout);
    }

    /** Returns what becomes of late items and duplicates. */
    public LatePolicy late() {
        return values.late;
    }

    /** Returns the largest jump that is not a restart, if restarts are followed. */
    public OptionalLong resync() {
        return values.resync;
    }

    /** Returns the listener, which does nothing unless one was set. */
    public ResequenceListener listener() {
        return values.listener;
    }

    @Override
    public String toString() {
        String seen = warmUp().map(length -> "lowest seen in " + length).orElse("first seen");
        return "ResequenceOptions[start=" + (start().isPresent() ? start().getAsLong() : seen) + ", window="
                + window() + ", sequenceBits=" + sequenceBits() + ", gaps=" + gaps() + ", gapTimeout="
                + Objects.toString(values.gapTimeout, "none") + ", late=" + late() + ", resync="
                + (resync().isPresent() ? resync().getAsLong() : "off") + "]";
    }

    private static void checkPositive(String name, Duration value) {
        if (value.isNegative() || value.isZero()) {
            throw new IllegalArgumentException(name + " must be positive, but was " + value);
        }
    }

    private ResequenceOptions with(Consumer<Values> change) {
        Values next = values.copy();
        change.accept(next);
        return new ResequenceOptions(next);
    }

    /** Changed only before it is stored in a final field. */
    private static final class Values {
        private static final ResequenceListener SILENT = new ResequenceListener() {};

        private OptionalLong start = OptionalLong.empty();
        private @Nullable Duration warmUp;
        private int window;
        private int bits = Long.SIZE;
        private GapPolicy gaps = GapPolicy.FAIL;
        private @Nullable Duration gapTimeout;
        private LatePolicy late = LatePolicy.DISCARD;
        private OptionalLong resync = OptionalLong.empty();
        private ResequenceListener listener = SILENT;

        Values copy() {
            Values copy = new Values();
            copy.start = start;
            copy.warmUp = warmUp;
            copy.window = window;
            copy.bits = bits;
            copy.gaps = gaps;
            copy.gapTimeout = gapTimeout;
            copy.late = late;
            copy.resync = resync;
            copy.listener = listener;
            return copy;
        }
    }
}
