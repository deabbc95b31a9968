package io.ringflow.reactor;

import io.ringflow.internal.spi.StageFactory;
import io.ringflow.internal.spi.Stages;
import io.ringflow.ipc.MappedRing;
import io.ringflow.ring.Watermarks;
import io.ringflow.stream.Bursts;
import io.ringflow.stream.ErrorMode;
import io.ringflow.stream.OrderedOptions;
import io.ringflow.stream.ResequenceOptions;
import io.ringflow.stream.RingSink;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.ToIntFunction;
import java.util.function.ToLongFunction;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Hooks;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/**
 * Ringflow's operators, as functions for {@link Flux#transform}. Each subscription gets fresh state.
 *
 * <pre>{@code
 * lines.transform(RingFlux.mapOrdered(this::parse))
 * }</pre>
 *
 * <p>Every operator promises:
 *
 * <ol>
 *   <li><b>Exactly once.</b> Each item it accepts, and each result it computes, is passed on or handed to the
 *       {@linkplain Flux#doOnDiscard discard hook}, once, whatever races with cancel, an error or a rejected task. A
 *       mapper owns an input from the moment it is called.
 *   <li><b>Bounded.</b> It holds no more than it says. A source that ignores demand gets an overflow error at once.
 *   <li><b>Prompt.</b> Nothing waits for a batch to fill. Given a free thread, results go out while the source is
 *       blocked in {@code request}. Requests may run on workers, so a blocking source needs {@code subscribeOn}.
 *   <li><b>A good guest.</b> It owns no thread, uses no CPU when idle, never blocks, and hands a scheduler's thread back
 *       about every millisecond, though a Netty event loop behind {@link Schedulers#fromExecutor} does not use that turn
 *       for I/O. Any scheduler works. A full one ends the stream only if no task of the operator is left to carry on,
 *       and a disposed one always does.
 *       Cancel needs no task to discard, and interrupts no mapper unless {@linkplain OrderedOptions#withInterrupts asked}.
 *   <li><b>Clear.</b> A bad argument throws here, at assembly.
 * </ol>
 *
 * <p>A {@link MappedRing}'s ends differ: they have a daemon thread while they wait, and {@link #consume} delivers at
 * least once.
 *
 * <p>Terminal signals need no demand. An error that loses to an earlier one, or to cancel, goes to
 * {@link Hooks#onErrorDropped}, except that one item's failure silently supersedes another's. An {@link Error} thrown
 * downstream ends the stream, and is signalled so that it reaches whoever waits. In the diagrams, {@code |} is
 * completion and {@code X} an error.
 */
public final class RingFlux {
    private RingFlux() {}

    /** As {@link #mapOrdered(Function, Scheduler)}, on {@link Schedulers#parallel} as it is when the function is applied. */
    public static <T, R> Function<Flux<T>, Flux<R>> mapOrdered(Function<? super T, ? extends R> mapper) {
        return StageFunction.onParallel("mapOrdered", Stages.mapOrdered(mapper));
    }

    /** As {@link #mapOrdered(Function, OrderedOptions)}, with the default options for this concurrency. */
    public static <T, R> Function<Flux<T>, Flux<R>> mapOrdered(
            Function<? super T, ? extends R> mapper, int concurrency) {
        return mapOrdered(mapper, OrderedOptions.concurrency(concurrency));
    }

    /**
     * As {@link #mapOrdered(Function, Scheduler, OrderedOptions)}, on {@link Schedulers#parallel} as it is when the function
     * is applied. That has a thread for each core, so no more jobs than that run at once, and the mapper must not block.
     */
    public static <T, R> Function<Flux<T>, Flux<R>> mapOrdered(
            Function<? super T, ? extends R> mapper, OrderedOptions options) {
        return StageFunction.onParallel("mapOrdered", Stages.mapOrdered(mapper, options));
    }

    /**
     * As {@link #mapOrdered(Function, Scheduler, OrderedOptions)}, with a worker per core. Like Reactor's operators with
     * no prefetch given, it reads ahead: it asks for 32 inputs, and doubles that, up to 256, each time the source keeps
     * the subscriber waiting. Mapping stays paced, so a slow subscriber still stops the work.
     */
    public static <T, R> Function<Flux<T>, Flux<R>> mapOrdered(
            Function<? super T, ? extends R> mapper, Scheduler scheduler) {
        return on(scheduler, "mapOrdered", Stages.mapOrdered(mapper));
    }

    /** As {@link #mapOrdered(Function, Scheduler, OrderedOptions)}, with the default options for this concurrency. */
    public static <T, R> Function<Flux<T>, Flux<R>> mapOrdered(
            Function<? super T, ? extends R> mapper, Scheduler scheduler, int concurrency) {
        return mapOrdered(mapper, scheduler, OrderedOptions.concurrency(concurrency));
    }

    /**
     * Maps items in parallel, and emits the results in input order.
     *
     * <pre>
     * in        --1-2-3-------------|
     * worker A    [==1=======]
     * worker B      [2][3]
     * out       --------------a-b-c-|
     * </pre>
     *
     * <p><b>Threads.</b> The mapper runs on the scheduler, on up to {@code concurrency} workers, each held only while
     * it has work. Results go out on a worker, or on the thread whose request or terminal signal finds them ready.
     * An interrupt flag that the mapper leaves set is cleared.
     *
     * <p><b>Bound.</b> At most {@code window} items are requested and not yet emitted. By default it is
     * {@linkplain OrderedOptions paced}, and comes near that only behind a slow item, or while items are cheap.
     *
     * <p><b>Discards.</b> Inputs that were not mapped, and results that were not emitted.
     *
     * <p><b>Errors.</b> As the {@link ErrorMode} says. A null result is a {@link NullPointerException}.
     * {@link Flux#onErrorContinue} skips the item; its handler runs on the workers, in no particular order.
     *
     * @throws IllegalArgumentException if the concurrency is above 32,767
     */
    public static <T, R> Function<Flux<T>, Flux<R>> mapOrdered(
            Function<? super T, ? extends R> mapper, Scheduler scheduler, OrderedOptions options) {
        return on(scheduler, "mapOrdered", Stages.mapOrdered(mapper, options));
    }

    /** As {@link #flatMapOrdered(Function, OrderedOptions)}, with the default options for this concurrency. */
    public static <T, R> Function<Flux<T>, Flux<R>> flatMapOrdered(
            Function<? super T, ? extends Mono<? extends R>> mapper, int concurrency) {
        return flatMapOrdered(mapper, OrderedOptions.concurrency(concurrency));
    }

    /**
     * Runs a Mono for each item, and emits their values in input order. While the subscriber waits for a slow Mono,
     * those that have finished free their places, so it holds up nothing but emission until the window is full. By
     * default the stage is {@linkplain OrderedOptions paced}, so a slow subscriber stops the calls. An empty Mono
     * yields nothing.
     *
     * <pre>
     * in        --1-2-3-4--------------|      concurrency 2
     * place 1     [==1==========]
     * place 2       [2][3][4]
     * out       -----------------a-b-c-d-|
     * </pre>
     *
     * <p><b>Threads.</b> It has none. The mapper is called for one item at a time, in order, on the thread that brings
     * the item or frees a place. Values go out on the thread that completes a Mono or requests them. Each Mono sees the
     * subscriber's Context.
     *
     * <p><b>Bound.</b> At most {@code concurrency} Monos run, and at most {@code window} items are requested and not
     * yet emitted.
     *
     * <p><b>Discards.</b> Inputs that were not mapped, and values that were not emitted. Running Monos are cancelled.
     *
     * <p><b>Errors.</b> As the {@link ErrorMode} says, whether the mapper throws or its Mono fails, whose error
     * passes as it is.
     * {@link Flux#onErrorContinue} skips the item.
     */
    public static <T, R> Function<Flux<T>, Flux<R>> flatMapOrdered(
            Function<? super T, ? extends Mono<? extends R>> mapper, OrderedOptions options) {
        return new StageFunction<>("flatMapOrdered", null, Stages.<T, R>flatMapOrdered(mapper, options));
    }

    /** As {@link #flatMapManyOrdered(Function, OrderedOptions)}, with the default options for this concurrency. */
    public static <T, R> Function<Flux<T>, Flux<R>> flatMapManyOrdered(
            Function<? super T, ? extends Publisher<? extends R>> mapper, int concurrency) {
        return flatMapManyOrdered(mapper, OrderedOptions.concurrency(concurrency));
    }

    /**
     * Runs a Publisher for each item, and emits the values of each in turn. The first unfinished one flows straight
     * through, and each of the others is asked for at most 32 values ahead. It is paced as
     * {@link #flatMapOrdered(Function, OrderedOptions) flatMapOrdered} is: a stream keeps its place until it ends.
     *
     * <pre>
     * in        --1-2-------------|
     * stream 1    [--a------b-]
     * stream 2      [-c-d]
     * out       -----a------b-c-d-|
     * </pre>
     *
     * <p><b>Threads.</b> As for {@code flatMapOrdered}.
     *
     * <p><b>Bound.</b> At most {@code concurrency} streams run. At most {@code window} items are requested and not yet
     * done with, and it holds at most 32 values for each.
     *
     * <p><b>Discards.</b> Inputs that were not mapped, and values that were not emitted. Running streams are cancelled.
     *
     * <p><b>Errors.</b> As for {@code flatMapOrdered}. In order, a stream's error follows the values that it sent, and
     * {@link Flux#onErrorContinue} skips only the rest of it.
     */
    public static <T, R> Function<Flux<T>, Flux<R>> flatMapManyOrdered(
            Function<? super T, ? extends Publisher<? extends R>> mapper, OrderedOptions options) {
        return new StageFunction<>("flatMapManyOrdered", null, Stages.<T, R>flatMapManyOrdered(mapper, options));
    }

    /** As {@link #flatMapOrderedByKey(Function, Function, OrderedOptions)}, with the default options for this concurrency. */
    public static <T, R> Function<Flux<T>, Flux<R>> flatMapOrderedByKey(
            Function<? super T, ?> keyOf, Function<? super T, ? extends Mono<? extends R>> mapper, int concurrency) {
        return flatMapOrderedByKey(keyOf, mapper, OrderedOptions.concurrency(concurrency));
    }

    /**
     * A {@link #flatMapOrdered(Function, OrderedOptions) flatMapOrdered} that also orders the effects: items with equal
     * keys run one at a time, in input order, and each Mono's end happens-before the next call for its key. A null key
     * waits for nothing. Any number of keys works, and an idle one costs nothing.
     *
     * <pre>
     * in        --a1-a2-b1------------------|      concurrency 2
     * key a       [==a1=====][a2]
     * key b             [b1]
     * out       ------------A1---A2-B1------|
     * </pre>
     *
     * <p>A key is free when its Mono ends, not when the value leaves. Among the items that may start, the earliest
     * does. One that waits for its key holds no place, so the stage reads on while a place is free and the subscriber
     * is waiting. Thus one key can fill the window, which {@link io.ringflow.monitor.Metric#WAITING_FOR_KEY} shows.
     *
     * <p><b>Threads.</b> As for {@code flatMapOrdered}. {@code keyOf} is called once for each item, as it arrives.
     *
     * <p><b>Bound and discards.</b> As for {@code flatMapOrdered}.
     *
     * <p><b>Errors.</b> With {@link ErrorMode#IN_ORDER}, every item before the failed one still runs, and its value
     * comes before the error. From the failure on, no later item starts. {@link Flux#onErrorContinue} skips the item
     * and frees its key. If {@code keyOf}, or the key's {@code hashCode} or {@code equals}, throws, the item fails and
     * is discarded.
     */
    public static <T, R> Function<Flux<T>, Flux<R>> flatMapOrderedByKey(
            Function<? super T, ?> keyOf,
            Function<? super T, ? extends Mono<? extends R>> mapper,
            OrderedOptions options) {
        return new StageFunction<>(
                "flatMapOrderedByKey", null, Stages.<T, R>flatMapByKey(keyOf, /* ordered= */ true, mapper, options));
    }

    /** As {@link #flatMapByKey(Function, Function, OrderedOptions)}, with the default options for this concurrency. */
    public static <T, R> Function<Flux<T>, Flux<R>> flatMapByKey(
            Function<? super T, ?> keyOf, Function<? super T, ? extends Mono<? extends R>> mapper, int concurrency) {
        return flatMapByKey(keyOf, mapper, OrderedOptions.concurrency(concurrency));
    }

    /**
     * A {@link #flatMapOrderedByKey(Function, Function, OrderedOptions) flatMapOrderedByKey} that emits values as their Monos finish, which for one key is in input order. Its
     * window counts only items that are unfinished or unemitted, so a stuck key stops no other until its own items fill
     * the window.
     *
     * <pre>
     * in        --a1-a2-b1----------|      concurrency 2
     * key a       [==a1=====][a2]
     * key b             [b1]
     * out       ---------B1-A1---A2-|
     * </pre>
     *
     * <p>The values of later items that finished before a failure still come out, ahead of its error.
     */
    public static <T, R> Function<Flux<T>, Flux<R>> flatMapByKey(
            Function<? super T, ?> keyOf,
            Function<? super T, ? extends Mono<? extends R>> mapper,
            OrderedOptions options) {
        return new StageFunction<>(
                "flatMapByKey", null, Stages.<T, R>flatMapByKey(keyOf, /* ordered= */ false, mapper, options));
    }

    /** As {@link #mapOrderedByKey(Function, Function, Scheduler, OrderedOptions)}, with the default options for this concurrency. */
    public static <T, R> Function<Flux<T>, Flux<R>> mapOrderedByKey(
            Function<? super T, ?> keyOf,
            Function<? super T, ? extends R> mapper,
            Scheduler scheduler,
            int concurrency) {
        return mapOrderedByKey(keyOf, mapper, scheduler, OrderedOptions.concurrency(concurrency));
    }

    /**
     * A {@link #mapOrdered(Function, Scheduler, OrderedOptions) mapOrdered} that treats keys as
     * {@link #flatMapOrderedByKey(Function, Function, OrderedOptions) flatMapOrderedByKey} does, except that it takes
     * cheap items in runs, so that the earliest need not start first. A key is bound to no thread, but each call
     * happens-before the next for its key.
     *
     * @throws IllegalArgumentException if the concurrency is above 32,767
     */
    public static <T, R> Function<Flux<T>, Flux<R>> mapOrderedByKey(
            Function<? super T, ?> keyOf,
            Function<? super T, ? extends R> mapper,
            Scheduler scheduler,
            OrderedOptions options) {
        return on(scheduler, "mapOrderedByKey", Stages.<T, R>mapByKey(keyOf, /* ordered= */ true, mapper, options));
    }

    /** As {@link #mapByKey(Function, Function, Scheduler, OrderedOptions)}, with the default options for this concurrency. */
    public static <T, R> Function<Flux<T>, Flux<R>> mapByKey(
            Function<? super T, ?> keyOf,
            Function<? super T, ? extends R> mapper,
            Scheduler scheduler,
            int concurrency) {
        return mapByKey(keyOf, mapper, scheduler, OrderedOptions.concurrency(concurrency));
    }

    /**
     * A {@link #mapOrderedByKey(Function, Function, Scheduler, OrderedOptions) mapOrderedByKey} that emits results as they finish, as {@link #flatMapByKey(Function, Function, OrderedOptions) flatMapByKey} does.
     *
     * @throws IllegalArgumentException if the concurrency is above 32,767
     */
    public static <T, R> Function<Flux<T>, Flux<R>> mapByKey(
            Function<? super T, ?> keyOf,
            Function<? super T, ? extends R> mapper,
            Scheduler scheduler,
            OrderedOptions options) {
        return on(scheduler, "mapByKey", Stages.<T, R>mapByKey(keyOf, /* ordered= */ false, mapper, options));
    }

    /**
     * As {@link #resequence(ToLongFunction, ResequenceOptions, Scheduler)}, timed by {@link Schedulers#parallel} as it is
     * when the function is applied.
     */
    public static <T> Function<Flux<T>, Flux<T>> resequence(
            ToLongFunction<? super T> sequenceOf, ResequenceOptions options) {
        StageFactory<T, T> factory = Stages.resequence(sequenceOf, options);
        return Stages.isTimed(options)
                ? StageFunction.onParallel("resequence", factory)
                : new StageFunction<>("resequence", null, factory);
    }

    /**
     * Emits items in the order of their own sequence numbers. It gives up on a missing number when an item arrives
     * beyond the window, the gap timeout passes, or the source completes. Timeouts aside, the output depends on the
     * input alone, never on the pace of requests. A timeout counts only the time in which the missing item could have
     * come: not while nothing is requested from the source, or while the subscriber has the source's thread.
     *
     * <pre>
     * in        --0--2--3--1------5--6---------4--|      SKIP, with a gap timeout
     *                             [==timeout=]
     * out       --0--------1-2-3-------------5-6--|      4 is skipped, and then late
     * </pre>
     *
     * <p><b>Threads.</b> Items go out on the thread that brings or requests them, or on the timer's after a timeout.
     * Without a gap timeout or a warm-up the scheduler is not used.
     *
     * <p><b>Bound.</b> Held plus outstanding stays within twice the window.
     *
     * <p><b>Discards.</b> Duplicates, late items unless they are emitted, and whatever is held at cancel or behind a
     * gap at an error.
     *
     * <p><b>Errors.</b> They follow the items that are already in order, and wait for no gap. If {@code sequenceOf}
     * throws, the item is discarded, and {@link Flux#onErrorContinue} goes on without it.
     */
    public static <T> Function<Flux<T>, Flux<T>> resequence(
            ToLongFunction<? super T> sequenceOf, ResequenceOptions options, Scheduler timer) {
        Objects.requireNonNull(timer, "timer");
        return new StageFunction<>(
                "resequence", Stages.isTimed(options) ? timer : null, Stages.resequence(sequenceOf, options));
    }

    /**
     * Buffers between two watermarks, which are its demand: it requests {@code high} items, and up to {@code high}
     * again whenever held plus outstanding falls to {@code low}. The marks' listener hears {@code onHigh} when nothing
     * is outstanding and more than {@code low} items are held, and {@code onLow} at the next request or the end.
     *
     * <pre>
     * requests  3-------------2------      marks 1 and 3
     * in        -1-2-3---------4-5-|
     * demand    ---------1---1------9
     * out       ---------1---2------3-4-5-|
     * </pre>
     *
     * <p><b>Threads.</b> It has none. Items go out on the thread that brings or requests them.
     *
     * <p><b>Bound.</b> It holds at most {@code high} items.
     *
     * <p><b>Discards.</b> The items held at cancel or overflow.
     *
     * <p><b>Errors.</b> The source's error follows the held items.
     *
     * @throws IllegalArgumentException if the marks are {@link Watermarks#none}
     */
    public static <T> Function<Flux<T>, Flux<T>> watermarkBuffer(Watermarks marks) {
        return new StageFunction<>("watermarkBuffer", null, Stages.watermarkBuffer(marks, null));
    }

    /**
     * A {@link #watermarkBuffer(Watermarks)} whose marks count weight, such as bytes. An item counts as at least 1, and
     * is weighed once, as it arrives.
     *
     * <p><b>Bound.</b> Demand is in items, so the stage asks for one, and then for as many as would fit at the greatest
     * recent weight, at most doubling each time. From high water it asks for none until it is down to {@code low}.
     * Items of one weight overshoot {@code high} by less than one item. Heavy items that follow many light ones
     * overshoot it by more, since they were asked for already.
     *
     * <p><b>Errors.</b> If the weigher throws, or returns a negative number, the item is discarded, and the error
     * follows the held items. {@link Flux#onErrorContinue} goes on without it.
     */
    public static <T> Function<Flux<T>, Flux<T>> watermarkBuffer(Watermarks marks, ToIntFunction<? super T> weigher) {
        return new StageFunction<>(
                "watermarkBuffer", null, Stages.<T>watermarkBuffer(marks, Objects.requireNonNull(weigher, "weigher")));
    }

    /**
     * A {@link #watermarkBuffer(Watermarks)} that emits on a scheduler.
     *
     * <pre>
     * in        --1-2---3--|       the source's thread
     * out       ---1-2---3--|      a worker
     * </pre>
     *
     * <p><b>Threads.</b> Items and terminal signals go out on one worker; only overflow and rejection are signalled
     * where they happen. Requests after the first run on a second worker, held only meanwhile, or, while the source is
     * busy sending, on its own thread. When a full scheduler refuses one worker's task, the other stands in.
     *
     * <p><b>Bound.</b> It holds at most {@code high} items.
     *
     * <p><b>Discards.</b> The items held at cancel, overflow or rejection.
     *
     * <p><b>Errors.</b> The source's error follows the held items.
     *
     * @throws IllegalArgumentException if the marks are {@link Watermarks#none}
     */
    public static <T> Function<Flux<T>, Flux<T>> publishOn(Scheduler scheduler, Watermarks marks) {
        return on(scheduler, "publishOn", Stages.publishOn(marks, null));
    }

    /**
     * A {@link #publishOn(Scheduler, Watermarks)} with the marks of {@link #watermarkBuffer(Watermarks,
     * ToIntFunction)}.
     */
    public static <T> Function<Flux<T>, Flux<T>> publishOn(
            Scheduler scheduler, Watermarks marks, ToIntFunction<? super T> weigher) {
        return on(scheduler, "publishOn", Stages.<T>publishOn(marks, Objects.requireNonNull(weigher, "weigher")));
    }

    /**
     * A {@link #publishOn(Scheduler, Watermarks) publishOn} that emits whatever is ready as one list, of 1 to
     * {@code maxBurst} items. It has no timer and never emits without demand, so lists are short while the subscriber
     * keeps up and grow when it does not.
     *
     * <pre>
     * in        --1----2-3-4-5---------|      maxBurst 3
     * demand    1-------------1------1--
     * out       ---[1]---------[2,3,4]-[5]-|
     * </pre>
     *
     * <p><b>Threads, bound and errors.</b> As for {@link #publishOn(Scheduler, Watermarks) publishOn}; the marks count
     * items, and demand counts lists.
     *
     * <p><b>Discards.</b> The held items, one by one. A list is made only as it is emitted, and is the subscriber's.
     *
     * @throws IllegalArgumentException if the marks are {@link Watermarks#none}, or {@code maxBurst} is not positive
     */
    public static <T> Function<Flux<T>, Flux<List<T>>> burstsOn(Scheduler scheduler, Watermarks marks, int maxBurst) {
        return burstsOn(scheduler, marks, Stages.<T>burstsOf(maxBurst));
    }

    /**
     * A {@link #burstsOn(Scheduler, Watermarks, int)} whose lists may linger, and have a weight. A list goes out, given
     * demand, when it is full by count or weight, when its first item has waited for the linger, or when the source has
     * ended or is paused at high water. Unlike {@code bufferTimeout}'s, a list that has no demand waits and grows.
     *
     * <pre>
     * in        --1-2-3-4--5----------6-|      up to 3, with a linger
     *                   [==linger=]
     * out       ------[1,2,3]-----[4,5]-[6]|
     * </pre>
     *
     * <p>The marks count items. Make {@code high} at least twice the largest list, so that one can fill while another
     * is out. A linger is timed by the scheduler, with at most one timer for each list; or by
     * {@link Schedulers#parallel} if the scheduler has no timer, or would spend a thread on one, as
     * {@code boundedElastic} would.
     *
     * <p><b>Errors.</b> An item that the weigher fails is discarded, and its error follows the held items.
     * {@link Flux#onErrorContinue} goes on without it.
     *
     * @throws IllegalArgumentException if the marks are {@link Watermarks#none}
     */
    public static <T> Function<Flux<T>, Flux<List<T>>> burstsOn(
            Scheduler scheduler, Watermarks marks, Bursts<? super T> bursts) {
        return on(scheduler, "burstsOn", Stages.<T>burstsOn(marks, bursts));
    }

    /**
     * Returns a sink's items as a Flux that emits on the threads that offer or request them. Unlike
     * {@code Flux.from(sink)}, it leads discards to the subscriber's hook if the sink has none. {@link RingSink} has
     * the diagram, the bound and the rest.
     */
    public static <T> Flux<T> from(RingSink<T> sink) {
        return OutletFlux.create("source(RingSink)", Objects.requireNonNull(sink, "sink"), null);
    }

    /**
     * As {@link #from(RingSink)}, but emits on one worker of the scheduler, straight from the sink's ring, so producers
     * never run the subscriber's code. A rejected task ends the subscription as a cancel would, with an error.
     */
    public static <T> Flux<T> from(RingSink<T> sink, Scheduler scheduler) {
        return OutletFlux.create(
                "source(RingSink)",
                Objects.requireNonNull(sink, "sink"),
                Objects.requireNonNull(scheduler, "scheduler"));
    }

    /**
     * Returns a Mono that feeds the sink from the source, with backpressure: it asks for each item once the last is
     * stored, as {@link RingSink#putAsync} would store it. Any number may feed one sink.
     *
     * <p>It ends as the source does, once all is stored, and leaves the sink open. If the sink closes, it cancels the
     * source and completes. An item that it holds then, or at cancel, goes to the discard hook.
     *
     * <p>The source is asked on whichever thread makes room, even one that does so by cancelling, though under automatic
     * propagation with its own subscriber's ThreadLocals. So a source that blocks, or is long and synchronous, needs {@code subscribeOn}.
     */
    public static <T> Mono<Void> into(RingSink<T> sink, Publisher<? extends T> source) {
        return Flux.<T>from(Objects.requireNonNull(source, "source"))
                .transform(new StageFunction<>("into", null, Stages.intoSink(sink)))
                .then();
    }

    /**
     * Returns a Mono that gives a mapped ring's messages to the handler, one at a time, and loses none. A message is
     * finished only when its Mono completes. After an error, a cancel or a kill, the next reader gets it again.
     *
     * <pre>
     * ring      --1-2-3--------------
     * handler     [=1=][2][=3=X           3 stays in the ring
     * out       --------------X
     * </pre>
     *
     * <p>Each subscription has the reader's seat until it ends, and never completes. A cancel cancels the running Mono
     * and frees the seat at once, without waiting for a handler that blocks, or interrupting it.
     *
     * <p><b>Threads.</b> The handler is called, and its Mono subscribed to, on one worker of the scheduler, with the
     * subscriber's Context. An interrupt flag that it leaves set is cleared.
     *
     * <p><b>Discards.</b> The values of the handler's Monos. A message is a copy, which the handler owns.
     *
     * <p><b>Errors.</b> It ends with the handler's error, or if the seat is taken or lost, the ring is closed or its file is
     * gone. So {@code retryWhen} tries the same message again, and a handler skips one by completing.
     * {@link Flux#onErrorContinue} does not apply to it, but does to operators within the handler's Mono, which then
     * completes.
     */
    public static Mono<Void> consume(
            MappedRing ring, Function<byte[], ? extends Mono<?>> handler, Scheduler scheduler) {
        Objects.requireNonNull(handler, "handler");
        Publisher<byte[]> source = Stages.consume(ring, message -> handle(message, handler));
        return OutletFlux.create("consume(MappedRing)", source, Objects.requireNonNull(scheduler, "scheduler"))
                .then();
    }

    /** The worker has the subscriber's ThreadLocals. {@code contextWrite} gives them to a cancel from elsewhere too. */
    private static Mono<?> handle(byte[] message, Function<byte[], ? extends Mono<?>> handler) {
        Mono<?> mono =
                Mono.defer(() -> Objects.requireNonNull(handler.apply(message), "The handler returned a null Mono"));
        return Propagation.mayBeOn() ? mono.contextWrite(Function.identity()) : mono;
    }

    /**
     * Returns a mapped ring's messages as a Flux that emits on one worker of the scheduler, and never completes. It
     * takes a message only against demand, so that reaches the writers. {@link MappedRing#publisher} has the rest.
     *
     * <p><b>It can lose messages, and {@link #consume} cannot.</b> A message leaves the ring when {@code onNext}
     * returns or cancels, whatever became of it. So these are lost:
     *
     * <ul>
     *   <li>the one for which an operator fails, and so one for each attempt of a {@code retry};
     *   <li>those that {@code publishOn}, {@code flatMap} or the like holds at an error, a cancel or a kill;
     *   <li>those that an operator drops between its own end and the arrival of its cancel, which may be thousands if
     *       another thread disposes of the stream.
     * </ul>
     */
    public static Flux<byte[]> from(MappedRing ring, Scheduler scheduler) {
        Objects.requireNonNull(ring, "ring");
        Objects.requireNonNull(scheduler, "scheduler");
        return OutletFlux.create("source(MappedRing)", ring.publisher(scheduler::schedule), scheduler);
    }

    /**
     * Returns a Mono that feeds a free lane of the ring from the source, as {@link MappedRing#subscriber} does. It ends
     * as the source does, once all is stored, and fails if no lane is free, the ring is closed, or its file or lane is lost.
     *
     * <p>A message that it holds then, or at cancel, goes to the discard hook. So does one that is too long, which
     * fails the Mono unless {@link Flux#onErrorContinue} applies.
     */
    public static Mono<Void> into(MappedRing ring, Publisher<byte[]> source, Scheduler scheduler) {
        return Flux.from(Objects.requireNonNull(source, "source"))
                .transform(on(scheduler, "into", Stages.intoRing(ring)))
                .then();
    }

    /**
     * Returns the same operator, with every subscription reporting to the monitor.
     *
     * @throws IllegalArgumentException unless {@code stage} came straight from another method of this class
     */
    public static <T, R> Function<Flux<T>, Flux<R>> monitored(StageMonitor monitor, Function<Flux<T>, Flux<R>> stage) {
        Objects.requireNonNull(monitor, "monitor");
        if (Objects.requireNonNull(stage, "stage") instanceof StageFunction<T, R> ours) {
            return ours.withMonitor(monitor);
        }
        throw new IllegalArgumentException("stage must be an operator made by RingFlux, but was " + stage);
    }

    private static <T, R> StageFunction<T, R> on(Scheduler scheduler, String name, StageFactory<T, R> factory) {
        return new StageFunction<>(name, Objects.requireNonNull(scheduler, "scheduler"), factory);
    }
}
