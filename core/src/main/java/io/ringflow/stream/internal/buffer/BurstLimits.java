package io.ringflow.stream.internal.buffer;

import io.ringflow.internal.spi.Accessor;
import io.ringflow.stream.Bursts;
import java.time.Duration;
import java.util.Objects;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;

/** The settings in a {@link Bursts}. With no weigher, the weight is {@link Long#MAX_VALUE}. */
public record BurstLimits<T>(
        int maxCount,
        Duration linger,
        long maxWeight,
        @Nullable ToIntFunction<? super T> weigher) {
    @SuppressWarnings("unchecked") // Both have one type of item.
    public static <T> BurstLimits<T> of(Bursts<T> bursts) {
        return (BurstLimits<T>) Accessor.internalsOf(Objects.requireNonNull(bursts, "bursts"), BurstLimits.class);
    }
}
