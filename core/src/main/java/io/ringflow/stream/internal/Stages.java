package io.ringflow.stream.internal;

import io.ringflow.internal.Arguments;
import io.ringflow.ring.Watermarks;
import io.ringflow.stream.Bursts;
import io.ringflow.stream.OrderedOptions;
import io.ringflow.stream.ResequenceOptions;
import io.ringflow.stream.internal.buffer.BufferStage;
import io.ringflow.stream.internal.buffer.Buffering;
import io.ringflow.stream.internal.buffer.BurstLimits;
import io.ringflow.stream.internal.buffer.HandOffStage;
import io.ringflow.stream.internal.buffer.LingerStage;
import io.ringflow.stream.internal.flow.Stage;
import io.ringflow.stream.internal.flow.StageContext;
import io.ringflow.stream.internal.jobs.Call;
import io.ringflow.stream.internal.keyed.KeyedFlatMapStage;
import io.ringflow.stream.internal.keyed.KeyedMapStage;
import io.ringflow.stream.internal.keyed.Keying;
import io.ringflow.stream.internal.ordered.FlatMapManyStage;
import io.ringflow.stream.internal.ordered.FlatMapStage;
import io.ringflow.stream.internal.ordered.MapStage;
import io.ringflow.stream.internal.ordered.ReadAhead;
import io.ringflow.stream.internal.ordered.StreamCall;
import io.ringflow.stream.internal.resequence.ResequenceStage;
import io.ringflow.stream.internal.scheduling.Alarms;
import io.ringflow.stream.internal.scheduling.Workers;
import io.ringflow.stream.internal.sink.SinkCore;
import io.ringflow.stream.internal.sink.SinkFeeder;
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
    public record Recipe<T, R>(int prefetch, Function<StageContext, Stage<T, R>> factory) {}

    private Stages() {}

    /** With no concurrency given, it has a worker for each core, and reads ahead. */
    public static <T, R> Recipe<T, R> mapOrdered(
            Function<? super T, ? extends R> mapper, Function<StageContext, Workers> workers) {
        Objects.requireNonNull(mapper, "mapper");
        OrderedOptions options = OrderedOptions.concurrency(Runtime.getRuntime().availableProcessors());
        return new Recipe<>(
                Math.max(ReadAhead.FIRST, firstRequest(options)),
                host -> new MapStage<>(host, mapper, workers.apply(host), options, /* readsAhead= */ true));
    }

    public static <T, R> Recipe<T, R> mapOrdered(
            Function<? super T, ? extends R> mapper, Function<StageContext, Workers> workers, OrderedOptions options) {
        Objects.requireNonNull(mapper, "mapper");
        checkWorkers(options);
        return new Recipe<>(
                firstRequest(options),
                host -> new MapStage<>(host, mapper, workers.apply(host), options, /* readsAhead= */ false));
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
            Function<StageContext, Workers> workers,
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
            ToLongFunction<? super T> sequenceOf,
            ResequenceOptions options,
            @Nullable Function<StageContext, Alarms> alarms) {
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

    public static <T> Recipe<T, T> watermarkBuffer(Buffering<T, T> buffering) {
        return new Recipe<>(buffering.firstRequest(), host -> new BufferStage<>(host, buffering));
    }

    public static <T, R> Recipe<T, R> publishOn(Function<StageContext, Workers> workers, Buffering<T, R> buffering) {
        return new Recipe<>(buffering.firstRequest(), host -> new HandOffStage<>(host, workers.apply(host), buffering));
    }

    /** Takes a {@code RingSink}. The stage emits nothing. */
    public static <T> Recipe<T, T> into(Publisher<T> sink) {
        Objects.requireNonNull(sink, "sink");
        return new Recipe<>(1, host -> new SinkFeeder<>(host, SinkCore.of(sink)));
    }

    public static <T> Bursts<T> burstsOf(int maxBurst) {
        return Bursts.upTo(Arguments.inRange("maxBurst", maxBurst, 1, Integer.MAX_VALUE));
    }

    public static <T> Recipe<T, List<T>> burstsOn(
            Function<StageContext, Workers> workers,
            Function<StageContext, Alarms> alarms,
            Watermarks marks,
            Bursts<? super T> bursts) {
        BurstLimits<? super T> limits = BurstLimits.of(bursts);
        Buffering<T, List<T>> buffering = Buffering.inLists(marks, limits);
        return limits.linger().isZero()
                ? publishOn(workers, buffering)
                : new Recipe<>(
                        buffering.firstRequest(),
                        host -> new LingerStage<>(host, workers.apply(host), alarms.apply(host), buffering, limits));
    }
}
