package io.ringflow.stream;

import io.ringflow.internal.Arguments;
import java.time.Duration;
import java.util.Objects;
import java.util.Optional;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;

/**
 * How {@code burstsOn} makes its lists. Immutable.
 *
 * <pre>{@code
 * Bursts.<Row>upTo(500).withLinger(Duration.ofMillis(50)).withMaxWeight(1 << 20, Row::bytes)
 * }</pre>
 *
 * <p>A list goes out, given demand, when it is full by count or weight, when its first item has waited for the linger, or
 * when the source has ended or is paused at high water. Without demand it waits and grows, and never fails.
 *
 * @param <T> the type of the items
 */
public final class Bursts<T> {
    private final int maxCount;
    private final Duration linger;
    private final long maxWeight;
    private final @Nullable ToIntFunction<? super T> weigher;

    private Bursts(int maxCount, Duration linger, long maxWeight, @Nullable ToIntFunction<? super T> weigher) {
        this.maxCount = maxCount;
        this.linger = linger;
        this.maxWeight = maxWeight;
        this.weigher = weigher;
    }

    /**
     * Returns the settings for lists of at most this many items, of any weight, that do not linger.
     *
     * @throws IllegalArgumentException unless it is positive
     */
    public static <T> Bursts<T> upTo(int maxCount) {
        return new Bursts<>(
                Arguments.inRange("maxCount", maxCount, 1, Integer.MAX_VALUE), Duration.ZERO, Long.MAX_VALUE, null);
    }

    /**
     * Has a list that is not full wait for more items, until this long after its first arrived.
     *
     * @throws IllegalArgumentException if it is negative
     */
    public Bursts<T> withLinger(Duration linger) {
        if (Objects.requireNonNull(linger, "linger").isNegative()) {
            throw new IllegalArgumentException("linger must not be negative, but was " + linger);
        }
        return new Bursts<>(maxCount, linger, maxWeight, weigher);
    }

    /**
     * Limits the total weight of a list. A heavier item goes out alone. The weigher is called once for each item, as it
     * arrives. If it throws, or returns a negative number, that item fails and is discarded.
     *
     * @throws IllegalArgumentException unless the weight is positive
     */
    public Bursts<T> withMaxWeight(long maxWeight, ToIntFunction<? super T> weigher) {
        Arguments.inRange("maxWeight", maxWeight, 1, Long.MAX_VALUE);
        return new Bursts<>(maxCount, linger, maxWeight, Objects.requireNonNull(weigher, "weigher"));
    }

    /** Returns the most items in a list. */
    public int maxCount() {
        return maxCount;
    }

    /** Returns how long a list that is not full waits, which may be zero. */
    public Duration linger() {
        return linger;
    }

    /** Returns the most that a list may weigh, which is {@link Long#MAX_VALUE} unless it was set. */
    public long maxWeight() {
        return maxWeight;
    }

    /** Returns the weigher, if there is a limit on weight. */
    public Optional<ToIntFunction<? super T>> weigher() {
        return Optional.ofNullable(weigher);
    }

    @Override
    public String toString() {
        return "Bursts[maxCount=" + maxCount + ", linger=" + linger
                + (weigher != null ? ", maxWeight=" + maxWeight : "") + "]";
    }
}
