package io.ringflow.stream.internal.map;

import io.ringflow.internal.spi.Accessor;
import io.ringflow.monitor.Metric;
import io.ringflow.stream.ErrorMode;
import io.ringflow.stream.OrderedOptions;
import io.ringflow.stream.internal.flow.Stage;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;

/**
 * All that an operator tells its map at assembly.
 *
 * @param options the user's options
 * @param maxWeight the limit in those options, which has no public getter
 * @param keyOf gives an item's key, or is null if the map has no keys
 * @param ordered whether all results leave in input order, and not only those of one key
 * @param readsAhead whether it has a {@link ReadAhead}
 */
public record MapSettings<T>(
        OrderedOptions options,
        MaxWeight maxWeight,
        @Nullable Function<? super T, ?> keyOf,
        boolean ordered,
        boolean readsAhead) {

    private static final Set<Metric> UNKEYED = Stage.metricsWith(Metric.IN_FLIGHT, Metric.STALLED, Metric.AWAITED);
    private static final Set<Metric> KEYED =
            Stage.metricsWith(Metric.IN_FLIGHT, Metric.STALLED, Metric.WAITING_FOR_KEY);
    private static final Set<Metric> KEYED_IN_ORDER =
            Stage.metricsWith(Metric.IN_FLIGHT, Metric.STALLED, Metric.WAITING_FOR_KEY, Metric.AWAITED);

    /**
     * The arguments of {@code withMaxWeight}.
     *
     * @param limit the weight from which no job starts
     * @param weigher weighs a result, or is null if there is no limit
     */
    public record MaxWeight(long limit, @Nullable ToIntFunction<?> weigher) {
        public static final MaxWeight NONE = new MaxWeight(Long.MAX_VALUE, null);
    }

    public static <T> MapSettings<T> of(OrderedOptions options) {
        return new MapSettings<>(options, maxWeightOf(options), null, true, false);
    }

    public static <T> MapSettings<T> byKey(Function<? super T, ?> keyOf, boolean ordered, OrderedOptions options) {
        return new MapSettings<>(options, maxWeightOf(options), Objects.requireNonNull(keyOf, "keyOf"), ordered, false);
    }

    public static <T> MapSettings<T> readingAhead() {
        OrderedOptions options = OrderedOptions.concurrency(Runtime.getRuntime().availableProcessors());
        return new MapSettings<>(options, MaxWeight.NONE, null, true, true);
    }

    private static MaxWeight maxWeightOf(OrderedOptions options) {
        return Accessor.internalsOf(Objects.requireNonNull(options, "options"), MaxWeight.class);
    }

    /** Returns how many jobs can run at once. A window below the concurrency limits that too. */
    int permits() {
        return Math.min(options.concurrency(), options.window());
    }

    Set<Metric> metrics() {
        return keyOf == null ? UNKEYED : ordered ? KEYED_IN_ORDER : KEYED;
    }

    boolean delaysErrors() {
        return options.errors() == ErrorMode.IN_ORDER;
    }

    public int firstRequest() {
        return options.paced() ? Math.max(permits(), readsAhead ? ReadAhead.FIRST : 0) : options.window();
    }
}
