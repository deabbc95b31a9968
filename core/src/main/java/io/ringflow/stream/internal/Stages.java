package io.ringflow.stream.internal;

import io.ringflow.internal.Arguments;
import io.ringflow.ring.Watermarks;
import io.ringflow.stream.OrderedOptions;
import io.ringflow.stream.ResequenceOptions;
import io.ringflow.stream.internal.buffer.BufferStage;
import io.ringflow.stream.internal.buffer.HandOffStage;
import io.ringflow.stream.internal.buffer.Portion;
import io.ringflow.stream.internal.flow.Host;
import io.ringflow.stream.internal.flow.Stage;
import io.ringflow.stream.internal.jobs.Call;
import io.ringflow.stream.internal.keyed.KeyedFlatMapStage;
import io.ringflow.stream.internal.keyed.KeyedMapStage;
import io.ringflow.stream.internal.keyed.Keying;
import io.ringflow.stream.internal.ordered.FlatMapManyStage;
import io.ringflow.stream.internal.ordered.FlatMapStage;
import io.ringflow.stream.internal.ordered.MapStage;
import io.ringflow.stream.internal.ordered.StreamCall;
import io.ringflow.stream.internal.resequence.ResequenceStage;
import io.ringflow.stream.internal.scheduling.Alarms;
import io.ringflow.stream.internal.scheduling.Workers;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;

/** Checks each stage's arguments, at assembly, and returns the recipe that makes it for a subscription. */
public final class Stages {
    /** The most that a ForkJoinPool can have. */
    private static final int MAX_WORKERS = 32_767;

    /**
     * Makes a stage.
     *
     * @param prefetch the size of the stage's first request
     * @param factory makes the stage for one subscription
     */
    public record Recipe<T, R>(int prefetch, Function<Host, Stage<T, R>> factory) {}

    private Stages() {}

    public static OrderedOptions onePerCore() {
        return OrderedOptions.concurrency(Runtime.getRuntime().availableProcessors());
    }

    public static <T, R> Recipe<T, R> mapOrdered(
            Function<? super T, ? extends R> mapper, Function<Host, Workers> workers, OrderedOptions options) {
        Objects.requireNonNull(mapper, "mapper");
        checkWorkers(options);
        return new Recipe<>(firstRequest(options), host -> new MapStage<>(host, mapper, workers.apply(host), options));
    }

    public static <T, R> Recipe<T, R> flatMapOrdered(
            Function<? super T, ? extends Publisher<? extends R>> mapper,
            Call.Factory<R> calls,
            OrderedOptions options) {
        Objects.requireNonNull(mapper, "mapper");
        return new Recipe<>(firstRequest(options), host -> new FlatMapStage<>(host, mapper, calls, options));
    }

    public static <T, R> Recipe<T, R> flatMapManyOrdered(
            Function<? super T, ? extends Publisher<? extends R>> mapper,
            StreamCall.Factory<R> calls,
            OrderedOptions options) {
        Objects.requireNonNull(mapper, "mapper");
        return new Recipe<>(firstRequest(options), host -> new FlatMapManyStage<>(host, mapper, calls, options));
    }

    public static <T, R> Recipe<T, R> mapByKey(
            Keying<T> keying,
            Function<? super T, ? extends R> mapper,
            Function<Host, Workers> workers,
            OrderedOptions options) {
        Objects.requireNonNull(mapper, "mapper");
        checkWorkers(options);
        return new Recipe<>(
                firstRequest(options), host -> new KeyedMapStage<>(host, keying, mapper, workers.apply(host), options));
    }

    public static <T, R> Recipe<T, R> flatMapByKey(
            Keying<T> keying,
            Function<? super T, ? extends Publisher<? extends R>> mapper,
            Call.Factory<R> calls,
            OrderedOptions options) {
        Objects.requireNonNull(mapper, "mapper");
        return new Recipe<>(
                firstRequest(options), host -> new KeyedFlatMapStage<>(host, keying, mapper, calls, options));
    }

    private static void checkWorkers(OrderedOptions options) {
        Arguments.inRange(
                "concurrency", Objects.requireNonNull(options, "options").concurrency(), 1, MAX_WORKERS);
    }

    private static int firstRequest(OrderedOptions options) {
        Objects.requireNonNull(options, "options");
        return options.paced() ? Math.min(options.concurrency(), options.window()) : options.window();
    }

    public static <T> Recipe<T, T> resequence(
            ToLongFunction<? super T> sequenceOf, ResequenceOptions options, @Nullable Function<Host, Alarms> alarms) {
        Objects.requireNonNull(sequenceOf, "sequenceOf");
        boolean timed = isTimed(options);
        if (timed && alarms == null) {
            String setting = options.gapTimeout()
                    .map(timeout -> "gap timeout of " + timeout)
                    .orElseGet(() -> "warm-up of " + options.warmUp().orElseThrow());
            throw new IllegalArgumentException("The " + setting + " needs a timer: pass a ScheduledExecutorService");
        }
        return new Recipe<>(
                2 * options.window(),
                host -> new ResequenceStage<>(
                        host,
                        sequenceOf,
                        options,
                        timed ? Objects.requireNonNull(alarms).apply(host) : null));
    }

    public static boolean isTimed(ResequenceOptions options) {
        return Objects.requireNonNull(options, "options").gapTimeout().isPresent()
                || options.warmUp().isPresent();
    }

    public static <T> Recipe<T, T> watermarkBuffer(Watermarks marks) {
        return buffer(marks, host -> new BufferStage<>(host, marks, new Portion.Single<>()));
    }

    public static <T> Recipe<T, T> publishOn(Function<Host, Workers> workers, Watermarks marks) {
        return buffer(marks, host -> new HandOffStage<>(host, workers.apply(host), marks, new Portion.Single<>()));
    }

    public static <T> Recipe<T, List<T>> burstsOn(Function<Host, Workers> workers, Watermarks marks, int maxBurst) {
        Arguments.inRange("maxBurst", maxBurst, 1, Integer.MAX_VALUE);
        return buffer(
                marks, host -> new HandOffStage<>(host, workers.apply(host), marks, new Portion.Burst<>(maxBurst)));
    }

    private static <T, R> Recipe<T, R> buffer(Watermarks marks, Function<Host, Stage<T, R>> factory) {
        if (Objects.requireNonNull(marks, "marks").isNone()) {
            throw new IllegalArgumentException(
                    "marks must have 0 <= low < high, since they are the stage's demand, but were " + marks);
        }
        return new Recipe<>(marks.high(), factory);
    }
}
