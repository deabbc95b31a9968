package io.ringflow.stream;

import io.ringflow.internal.Arguments;
import io.ringflow.internal.spi.Accessor;
import io.ringflow.stream.internal.buffer.BurstLimits;
import java.time.Duration;
import java.util.Objects;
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
    static {
        Accessor.register(Bursts.class, bursts -> bursts.limits);
    }

    private final BurstLimits<T> limits;

    private Bursts(int maxCount, Duration linger, long maxWeight, @Nullable ToIntFunction<? super T> weigher) {
        limits = new BurstLimits<>(maxCount, linger, maxWeight, weigher);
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
        return new Bursts<>(limits.maxCount(), linger, limits.maxWeight(), limits.weigher());
    }

    /**
     * Limits the total weight of a list. A heavier item goes out alone. The weigher is called once for each item, as it
     * arrives. If it throws, or returns a negative number, that item fails and is discarded.
     *
     * @throws IllegalArgumentException unless the weight is positive
     */
    public Bursts<T> withMaxWeight(long maxWeight, ToIntFunction<? super T> weigher) {
        Arguments.inRange("maxWeight", maxWeight, 1, Long.MAX_VALUE);
        return new Bursts<>(limits.maxCount(), limits.linger(), maxWeight, Objects.requireNonNull(weigher, "weigher"));
    }

    @Override
    public String toString() {
        return "Bursts[maxCount=" + limits.maxCount() + ", linger=" + limits.linger()
                + (limits.weigher() != null ? ", maxWeight=" + limits.maxWeight() : "") + "]";
    }
}
