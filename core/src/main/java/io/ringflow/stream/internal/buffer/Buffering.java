package io.ringflow.stream.internal.buffer;

import io.ringflow.ring.Watermarks;
import io.ringflow.stream.internal.flow.InputCounts;
import io.ringflow.stream.internal.flow.OutputCounts;
import java.util.List;
import java.util.Objects;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;

/** What a buffer counts, and what it emits. Immutable. */
public final class Buffering<T, R> {
    final Watermarks marks;
    final Portion<T, R> portion;

    /** It is for the marks if items go out singly, and otherwise for the lists. */
    private final @Nullable ToIntFunction<? super T> weigher;

    private Buffering(Watermarks marks, Portion<T, R> portion, @Nullable ToIntFunction<? super T> weigher) {
        if (Objects.requireNonNull(marks, "marks").isNone()) {
            throw new IllegalArgumentException(
                    "marks must have 0 <= low < high, since they are the stage's demand, but were " + marks);
        }
        this.marks = marks;
        this.portion = portion;
        this.weigher = weigher;
    }

    public static <T> Buffering<T, T> singly(Watermarks marks, @Nullable ToIntFunction<? super T> weigher) {
        return new Buffering<>(marks, new Portion.Single<>(), weigher);
    }

    public static <T> Buffering<T, List<T>> inLists(Watermarks marks, BurstLimits<? super T> bursts) {
        return new Buffering<T, List<T>>(
                marks, new Portion.Burst<>(bursts.maxCount(), bursts.maxWeight()), bursts.weigher());
    }

    public int firstRequest() {
        return weigher != null && isSingle() ? 1 : marks.high();
    }

    public boolean callsUserCodeOnArrival() {
        return weigher != null || marks.listener() != Watermarks.none().listener();
    }

    private boolean isSingle() {
        return portion instanceof Portion.Single;
    }

    /** Marks count each item as at least 1, so they bound the number of items too. */
    Backlog<T> newBacklog(InputCounts input, OutputCounts output) {
        return new Backlog<>(
                input, output, marks.high(), weigher == null ? null : new Weights<>(weigher, isSingle() ? 1 : 0));
    }

    Level newLevel(InputCounts input, OutputCounts output, Backlog<T> backlog) {
        return backlog.weights != null && isSingle()
                ? new WeightLevel(input, marks, backlog.weights)
                : new ItemLevel(input, output, marks, isSingle());
    }
}
