package io.ringflow.stream;

import io.ringflow.internal.spi.StageFactory;
import io.ringflow.internal.spi.Stages;
import io.ringflow.internal.spi.TaskScheduler;
import io.ringflow.ring.Watermarks;
import io.ringflow.stream.internal.scheduling.ExecutorScheduler;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Executor;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ScheduledExecutorService;
import java.util.function.Function;
import java.util.function.ToIntFunction;
import java.util.function.ToLongFunction;
import org.reactivestreams.Publisher;

/**
 * The stages as plain Reactive Streams processors. {@code RingFlux} has the same ones as Flux operators, and its
 * documentation gives the marble diagrams.
 *
 * <p>Every stage promises:
 *
 * <ol>
 *   <li><b>Exactly once.</b> Each item it accepts, and each result it computes, is passed on or handed to
 *       {@link RingProcessor#onDiscard}, once. A mapper owns an input from the moment it is called.
 *   <li><b>Bounded.</b> It holds no more than it says. A source that ignores demand gets an
 *       {@link IllegalStateException}.
 *   <li><b>Prompt.</b> Nothing waits for a batch to fill. Given a free thread, results go out while the source is
 *       blocked in {@code request}, which may be called on the executor.
 *   <li><b>A good guest.</b> It owns no thread, uses no CPU when idle, and hands a shared thread back about every
 *       millisecond. No task waits for another, so any executor works. A full one ends the stream only if no task
 *       of the stage is left to carry on. One that is shut down ends it, even if it drops a task without a word.
 *   <li><b>Clear.</b> A bad argument throws here, not at subscription.
 * </ol>
 */
public final class RingProcessors {
    private RingProcessors() {}

    /** As {@link #mapOrdered(Function, Executor)}, on the common {@link ForkJoinPool}. */
    public static <T, R> RingProcessor<T, R> mapOrdered(Function<? super T, ? extends R> mapper) {
        return mapOrdered(mapper, ForkJoinPool.commonPool());
    }

    /**
     * As {@link #mapOrdered(Function, Executor, OrderedOptions)}, with one worker per core. It reads ahead: it asks for 32
     * inputs, and doubles that, up to 256, each time the source keeps the subscriber waiting. Mapping stays paced.
     */
    public static <T, R> RingProcessor<T, R> mapOrdered(Function<? super T, ? extends R> mapper, Executor executor) {
        return on(executor, Stages.mapOrdered(mapper));
    }

    /** As {@link #mapOrdered(Function, Executor, OrderedOptions)}, with the default options for this concurrency. */
    public static <T, R> RingProcessor<T, R> mapOrdered(
            Function<? super T, ? extends R> mapper, Executor executor, int concurrency) {
        return mapOrdered(mapper, executor, OrderedOptions.concurrency(concurrency));
    }

    /**
     * Maps items in parallel on the executor, and emits the results in input order, on a worker or on the thread that
     * requests them. It is paced or eager as the options say, and holds at most the window. A null result is a {@link
     * NullPointerException}.
     *
     * @throws IllegalArgumentException if the concurrency is above 32,767
     */
    public static <T, R> RingProcessor<T, R> mapOrdered(
            Function<? super T, ? extends R> mapper, Executor executor, OrderedOptions options) {
        return on(executor, Stages.mapOrdered(mapper, options));
    }

    /** As {@link #flatMapOrdered(Function, OrderedOptions)}, with the default options for this concurrency. */
    public static <T, R> RingProcessor<T, R> flatMapOrdered(
            Function<? super T, ? extends Publisher<? extends R>> mapper, int concurrency) {
        return flatMapOrdered(mapper, OrderedOptions.concurrency(concurrency));
    }

    /**
     * Subscribes to a publisher of at most one value for each item, and emits the values in input order, on whichever
     * thread signals. It is paced or eager as the options say; a second value is an
     * {@link IllegalStateException}. It holds at most the window, and cancel cancels the running calls.
     */
    public static <T, R> RingProcessor<T, R> flatMapOrdered(
            Function<? super T, ? extends Publisher<? extends R>> mapper, OrderedOptions options) {
        return of(Stages.flatMapOrdered(mapper, options));
    }

    /**
     * Subscribes to a publisher for each item, and emits the values of each in turn, on whichever thread signals. The
     * first unfinished publisher flows straight through, and each of the others is asked for at most 32 values ahead. It
     * is paced or eager as the options say, and holds at most a window of publishers.
     */
    public static <T, R> RingProcessor<T, R> flatMapManyOrdered(
            Function<? super T, ? extends Publisher<? extends R>> mapper, OrderedOptions options) {
        return of(Stages.flatMapManyOrdered(mapper, options));
    }

    /**
     * A {@link #flatMapOrdered(Function, OrderedOptions)} that runs the calls of items with equal keys one at a time, in
     * input order. Each happens-before the next of its key, and a null key waits for nothing. An item that waits for its
     * key holds no place, so one key can fill the window. If {@code keyOf}, or the key's {@code hashCode} or
     * {@code equals}, throws, the item fails and is discarded.
     */
    public static <T, R> RingProcessor<T, R> flatMapOrderedByKey(
            Function<? super T, ?> keyOf,
            Function<? super T, ? extends Publisher<? extends R>> mapper,
            OrderedOptions options) {
        return of(Stages.flatMapByKey(keyOf, /* ordered= */ true, mapper, options));
    }

    /**
     * A {@link #flatMapOrderedByKey} that emits values as their calls finish, which for one key is in input order. Its
     * window counts only items that are unfinished or unemitted, so a stuck key stops no other until it fills the window.
     */
    public static <T, R> RingProcessor<T, R> flatMapByKey(
            Function<? super T, ?> keyOf,
            Function<? super T, ? extends Publisher<? extends R>> mapper,
            OrderedOptions options) {
        return of(Stages.flatMapByKey(keyOf, /* ordered= */ false, mapper, options));
    }

    /**
     * A {@link #mapOrdered(Function, Executor, OrderedOptions)} that treats keys as {@link #flatMapOrderedByKey} does.
     *
     * @throws IllegalArgumentException if the concurrency is above 32,767
     */
    public static <T, R> RingProcessor<T, R> mapOrderedByKey(
            Function<? super T, ?> keyOf,
            Function<? super T, ? extends R> mapper,
            Executor executor,
            OrderedOptions options) {
        return on(executor, Stages.mapByKey(keyOf, /* ordered= */ true, mapper, options));
    }

    /**
     * A {@link #mapOrderedByKey} that emits results as they finish, as {@link #flatMapByKey} does.
     *
     * @throws IllegalArgumentException if the concurrency is above 32,767
     */
    public static <T, R> RingProcessor<T, R> mapByKey(
            Function<? super T, ?> keyOf,
            Function<? super T, ? extends R> mapper,
            Executor executor,
            OrderedOptions options) {
        return on(executor, Stages.mapByKey(keyOf, /* ordered= */ false, mapper, options));
    }

    /**
     * Emits items in the order of their own numbers, on whichever thread signals. It holds at most twice the window.
     *
     * @throws IllegalArgumentException if the options have a gap timeout or a warm-up, which need a timer
     */
    public static <T> RingProcessor<T, T> resequence(ToLongFunction<? super T> sequenceOf, ResequenceOptions options) {
        StageFactory<T, T> factory = Stages.resequence(sequenceOf, options);
        if (Stages.isTimed(options)) {
            String setting = options.gapTimeout()
                    .map(timeout -> "gap timeout of " + timeout)
                    .orElseGet(() -> "warm-up of " + options.warmUp().orElseThrow());
            throw new IllegalArgumentException("The " + setting + " needs a timer: pass a ScheduledExecutorService");
        }
        return of(factory);
    }

    /** As {@link #resequence(ToLongFunction, ResequenceOptions)}. Items that a timeout releases go out on the timer. */
    public static <T> RingProcessor<T, T> resequence(
            ToLongFunction<? super T> sequenceOf, ResequenceOptions options, ScheduledExecutorService timer) {
        TaskScheduler scheduler = new ExecutorScheduler(Objects.requireNonNull(timer, "timer")).timer();
        return new RingProcessor<>(Stages.resequence(sequenceOf, options), scheduler);
    }

    /**
     * Requests {@code high} items, and up to {@code high} again whenever held plus outstanding falls to {@code low}. It
     * emits on whichever thread signals, and terminal signals follow the held items.
     *
     * @throws IllegalArgumentException if the marks are {@link Watermarks#none}
     */
    public static <T> RingProcessor<T, T> watermarkBuffer(Watermarks marks) {
        return of(Stages.watermarkBuffer(marks, null));
    }

    /**
     * A {@link #watermarkBuffer(Watermarks)} whose marks count weight, such as bytes; an item counts as at least 1. It asks
     * for one item, and then for as many as would fit at the greatest recent weight, at most doubling each time. From high
     * water it asks for none until it is down to {@code low}. If the weigher throws, or returns a negative number, the
     * item is discarded, and the error follows the held items.
     */
    public static <T> RingProcessor<T, T> watermarkBuffer(Watermarks marks, ToIntFunction<? super T> weigher) {
        return of(Stages.<T>watermarkBuffer(marks, Objects.requireNonNull(weigher, "weigher")));
    }

    /** A {@link #watermarkBuffer(Watermarks)} that emits on the executor. */
    public static <T> RingProcessor<T, T> publishOn(Executor executor, Watermarks marks) {
        return on(executor, Stages.publishOn(marks, null));
    }

    /** A {@link #watermarkBuffer(Watermarks, ToIntFunction)} that emits on the executor. */
    public static <T> RingProcessor<T, T> publishOn(
            Executor executor, Watermarks marks, ToIntFunction<? super T> weigher) {
        return on(executor, Stages.<T>publishOn(marks, Objects.requireNonNull(weigher, "weigher")));
    }

    /**
     * A {@link #publishOn(Executor, Watermarks)} that emits whatever is ready as one list, of 1 to {@code maxBurst} items, with no timer and
     * never without demand. Each list is the subscriber's to keep.
     */
    public static <T> RingProcessor<T, List<T>> burstsOn(Executor executor, Watermarks marks, int maxBurst) {
        return burstsOn(executor, marks, Stages.<T>burstsOf(maxBurst));
    }

    /**
     * As {@link #burstsOn(Executor, Watermarks, int)}, with lists that linger, or have a weight, as the settings say. The
     * marks count items. A linger is timed by the executor if it is a {@link ScheduledExecutorService}, and otherwise by
     * the JDK's shared timer and the common pool.
     */
    public static <T> RingProcessor<T, List<T>> burstsOn(
            Executor executor, Watermarks marks, Bursts<? super T> bursts) {
        return on(executor, Stages.<T>burstsOn(marks, bursts));
    }

    private static <T, R> RingProcessor<T, R> of(StageFactory<T, R> factory) {
        return new RingProcessor<>(factory, null);
    }

    private static <T, R> RingProcessor<T, R> on(Executor executor, StageFactory<T, R> factory) {
        return new RingProcessor<>(factory, new ExecutorScheduler(Objects.requireNonNull(executor, "executor")));
    }
}
