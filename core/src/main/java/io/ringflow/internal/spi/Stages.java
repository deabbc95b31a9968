package io.ringflow.internal.spi;

import io.ringflow.internal.Arguments;
import io.ringflow.ipc.MappedRing;
import io.ringflow.ipc.internal.Attachment;
import io.ringflow.ipc.internal.ConsumeSubscription;
import io.ringflow.ipc.internal.LaneTarget;
import io.ringflow.ring.Watermarks;
import io.ringflow.stream.Bursts;
import io.ringflow.stream.OrderedOptions;
import io.ringflow.stream.ResequenceOptions;
import io.ringflow.stream.internal.buffer.BufferStage;
import io.ringflow.stream.internal.buffer.Buffering;
import io.ringflow.stream.internal.buffer.BurstLimits;
import io.ringflow.stream.internal.buffer.HandOffStage;
import io.ringflow.stream.internal.buffer.LingerStage;
import io.ringflow.stream.internal.flow.IntoStage;
import io.ringflow.stream.internal.map.FlatMapManyStage;
import io.ringflow.stream.internal.map.FlatMapStage;
import io.ringflow.stream.internal.map.MapSettings;
import io.ringflow.stream.internal.map.MapStage;
import io.ringflow.stream.internal.resequence.ResequenceStage;
import io.ringflow.stream.internal.sink.SinkCore;
import io.ringflow.stream.internal.sink.SinkTarget;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.ToIntFunction;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;

/**
 * Checks each operator's arguments, at assembly, and returns the factory of its stages. It is the one class of this
 * package that knows the stages, which in turn know only the others.
 */
public final class Stages {
    /** The most that a ForkJoinPool can have. */
    private static final int MAX_WORKERS = 32_767;

    private Stages() {}

    /** With no concurrency given, it has a worker for each core, and reads ahead. */
    public static <T, R> StageFactory<T, R> mapOrdered(Function<? super T, ? extends R> mapper) {
        return map(MapSettings.readingAhead(), mapper);
    }

    public static <T, R> StageFactory<T, R> mapOrdered(
            Function<? super T, ? extends R> mapper, OrderedOptions options) {
        return map(MapSettings.of(options), mapper);
    }

    /** If it is {@code ordered}, all results leave in input order, and else only those of one key. */
    public static <T, R> StageFactory<T, R> mapByKey(
            Function<? super T, ?> keyOf,
            boolean ordered,
            Function<? super T, ? extends R> mapper,
            OrderedOptions options) {
        return map(MapSettings.byKey(keyOf, ordered, options), mapper);
    }

    private static <T, R> StageFactory<T, R> map(MapSettings<T> settings, Function<? super T, ? extends R> mapper) {
        Objects.requireNonNull(mapper, "mapper");
        Arguments.inRange("concurrency", settings.options().concurrency(), 1, MAX_WORKERS);
        return new StageFactory<>(
                settings.firstRequest(),
                settings.keyOf() != null,
                context -> new MapStage<>(context, settings, mapper));
    }

    public static <T, R> StageFactory<T, R> flatMapOrdered(
            Function<? super T, ? extends Publisher<? extends R>> mapper, OrderedOptions options) {
        return flatMap(MapSettings.of(options), mapper);
    }

    /** As {@link #mapByKey}. */
    public static <T, R> StageFactory<T, R> flatMapByKey(
            Function<? super T, ?> keyOf,
            boolean ordered,
            Function<? super T, ? extends Publisher<? extends R>> mapper,
            OrderedOptions options) {
        return flatMap(MapSettings.byKey(keyOf, ordered, options), mapper);
    }

    private static <T, R> StageFactory<T, R> flatMap(
            MapSettings<T> settings, Function<? super T, ? extends Publisher<? extends R>> mapper) {
        Objects.requireNonNull(mapper, "mapper");
        return new StageFactory<>(
                settings.firstRequest(), true, context -> new FlatMapStage<>(context, settings, mapper));
    }

    public static <T, R> StageFactory<T, R> flatMapManyOrdered(
            Function<? super T, ? extends Publisher<? extends R>> mapper, OrderedOptions options) {
        Objects.requireNonNull(mapper, "mapper");
        MapSettings<T> settings = MapSettings.of(options);
        return new StageFactory<>(
                settings.firstRequest(), true, context -> new FlatMapManyStage<>(context, settings, mapper));
    }

    /** If the options are {@linkplain #isTimed timed}, the context must have a scheduler. */
    public static <T> StageFactory<T, T> resequence(ToLongFunction<? super T> sequenceOf, ResequenceOptions options) {
        Objects.requireNonNull(sequenceOf, "sequenceOf");
        boolean timed = isTimed(options);
        return new StageFactory<>(
                2 * options.window(),
                true,
                context -> new ResequenceStage<>(context, sequenceOf, options, timed ? context.scheduler() : null));
    }

    public static boolean isTimed(ResequenceOptions options) {
        return Objects.requireNonNull(options, "options").gapTimeout().isPresent()
                || options.warmUp().isPresent();
    }

    /** With no weigher, the marks count items. */
    public static <T> StageFactory<T, T> watermarkBuffer(Watermarks marks, @Nullable ToIntFunction<? super T> weigher) {
        Buffering<T, T> buffering = Buffering.singly(marks, weigher);
        return buffer(buffering, context -> new BufferStage<>(context, buffering));
    }

    /** As {@link #watermarkBuffer}. */
    public static <T> StageFactory<T, T> publishOn(Watermarks marks, @Nullable ToIntFunction<? super T> weigher) {
        Buffering<T, T> buffering = Buffering.singly(marks, weigher);
        return buffer(buffering, context -> new HandOffStage<>(context, buffering));
    }

    public static <T> Bursts<T> burstsOf(int maxBurst) {
        return Bursts.upTo(Arguments.inRange("maxBurst", maxBurst, 1, Integer.MAX_VALUE));
    }

    public static <T> StageFactory<T, List<T>> burstsOn(Watermarks marks, Bursts<? super T> bursts) {
        BurstLimits<? super T> limits = BurstLimits.of(bursts);
        Buffering<T, List<T>> buffering = Buffering.inLists(marks, limits);
        return limits.linger().isZero()
                ? buffer(buffering, context -> new HandOffStage<>(context, buffering))
                : buffer(buffering, context -> new LingerStage<>(context, buffering, limits));
    }

    private static <T, R> StageFactory<T, R> buffer(
            Buffering<T, R> buffering, Function<StageContext, StageProcessor<T, R>> create) {
        return new StageFactory<>(buffering.firstRequest(), buffering.callsUserCodeOnArrival(), create);
    }

    /** Takes a {@code RingSink}. The stage emits nothing. */
    public static <T> StageFactory<T, T> intoSink(Publisher<T> sink) {
        SinkCore<T> core = SinkCore.of(Objects.requireNonNull(sink, "sink"));
        return new StageFactory<>(1, false, context -> new IntoStage<>(context, new SinkTarget<>(core)));
    }

    /** The stage emits nothing. */
    public static StageFactory<byte[], byte[]> intoRing(MappedRing ring) {
        Attachment attachment = Attachment.of(Objects.requireNonNull(ring, "ring"));
        return new StageFactory<>(1, false, context -> new IntoStage<>(context, new LaneTarget(attachment)));
    }

    /** Returns a Publisher that emits nothing, for {@link ContextualSubscriber}s with a scheduler. */
    public static Publisher<byte[]> consume(MappedRing ring, Function<byte[], ? extends Publisher<?>> handler) {
        Attachment attachment = Attachment.of(Objects.requireNonNull(ring, "ring"));
        return subscriber -> new ConsumeSubscription(
                        attachment, handler, ((ContextualSubscriber<?>) subscriber).context())
                .start(subscriber, null);
    }
}
