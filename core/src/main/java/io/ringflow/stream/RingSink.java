package io.ringflow.stream;

import io.ringflow.internal.Arguments;
import io.ringflow.internal.spi.Accessor;
import io.ringflow.monitor.Metric;
import io.ringflow.monitor.Monitored;
import io.ringflow.ring.Watermarks;
import io.ringflow.ring.internal.RingWater;
import io.ringflow.stream.internal.sink.BroadcastSink;
import io.ringflow.stream.internal.sink.QueueSink;
import io.ringflow.stream.internal.sink.SinkCore;
import java.time.Duration;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import org.reactivestreams.Subscriber;

/**
 * A bounded publisher that any number of threads push into.
 *
 * <pre>
 * thread A   --a1------a2------------
 * thread B   ------b1------b2--|-----     complete()
 *                   RingSink
 * out        --a1--b1--a2--b2--|
 * </pre>
 *
 * <p>Contention between producers is never a reason to refuse, and each producer's order is kept. Whatever was accepted
 * comes out before the terminal signal, even when {@link #complete} races with {@link #offer}. Items wait for a late
 * subscriber, unless the sink {@linkplain Builder#broadcast broadcasts}.
 *
 * <p><b>Threads.</b> Items go out on the thread that offers or requests, so one offer may deliver other producers' items
 * too, for as long as they keep coming. {@code RingFlux.from(sink, scheduler)} moves that work to a scheduler.
 *
 * <p><b>Bound.</b> The capacity, exactly.
 *
 * <p><b>Discards.</b> By default there is one subscriber. Its cancel closes the sink, releases every waiting producer,
 * and hands the held items to {@link Builder#onDiscard} or, failing that, to the Reactor discard hook of a subscriber
 * that came through {@code RingFlux.from}. A {@linkplain Builder#shared shared} or broadcast sink discards nothing.
 *
 * @param <T> the type of the items, which are never null
 */
public final class RingSink<T> implements Publisher<T>, Monitored {
    static {
        Accessor.register(RingSink.class, sink -> sink.core);
    }

    private final SinkCore<T> core;
    private final int capacity;

    private RingSink(Builder builder) {
        capacity = builder.capacity;
        core = builder.lag != null
                ? BroadcastSink.create(capacity, builder.marks(), builder.lag)
                : new QueueSink<>(capacity, builder.marks(), builder.shared, builder.discardHook);
    }

    /**
     * Starts a sink that holds exactly {@code capacity} items.
     *
     * @throws IllegalArgumentException unless the capacity is from 1 to 2^30
     */
    public static Builder builder(int capacity) {
        return new Builder(capacity);
    }

    /** Stores the item if there is room. It never waits for room. */
    public OfferResult offer(T item) {
        return core.offer(Objects.requireNonNull(item, "item"));
    }

    /**
     * Stores as many of {@code count} items as fit, starting at index {@code from}, and returns how many: 0 if the sink
     * is full or {@linkplain #isClosed closed}. No other producer's item comes between them.
     */
    public int offerBurst(T[] items, int from, int count) {
        Arguments.items(items, from, count, capacity);
        return core.offerBurst(items, from, count);
    }

    /**
     * Stores the item, parking while the sink is full; the answer is never {@code FULL}. It holds no monitor, so it suits
     * virtual threads. Do not call it from a non-blocking thread, or from code that the sink
     * runs: its subscriber, its listener, or a dependent of {@link #whenWritable}.
     *
     * @throws InterruptedException if the thread is interrupted before the item is stored; it is still the caller's
     * @throws IllegalStateException if such code finds the sink full, and only its own subscription could make room; the
     *     item is still the caller's
     */
    public OfferResult put(T item) throws InterruptedException {
        return core.put(Objects.requireNonNull(item, "item"), Long.MAX_VALUE);
    }

    /**
     * As {@link #put(Object)}, but answers {@code FULL} once the timeout has passed. With a timeout of zero or less it
     * tries once.
     *
     * @throws InterruptedException if the thread is interrupted before the item is stored; it is still the caller's
     */
    public OfferResult put(T item, Duration timeout) throws InterruptedException {
        long nanos = TimeUnit.NANOSECONDS.convert(Objects.requireNonNull(timeout, "timeout"));
        return core.put(Objects.requireNonNull(item, "item"), Math.max(0, nanos));
    }

    /**
     * Stores the item once there is room, without blocking. The stage completes with {@code OK} or
     * {@code HIGH_WATER} when it is stored, or else with {@code CLOSED}. Such puts are served in order, one for each freed slot, though an {@code offer} or a
     * {@code put} may overtake them. Nothing bounds how many wait, so have each producer wait for its last.
     *
     * <p>If cancelling its {@linkplain CompletionStage#toCompletableFuture future} succeeds, or that ends by
     * {@code orTimeout}, the item is never stored, and stays the caller's. Otherwise the result tells. Dependents that are
     * not async run on the thread that made the room, and must not block.
     */
    public CompletionStage<OfferResult> putAsync(T item) {
        return core.putAsync(Objects.requireNonNull(item, "item"));
    }

    /**
     * Returns a stage that completes when high water is over or the sink is closed: the wait for producers that must not
     * block. It is a hint and reserves nothing. Dependents that are not async run on the thread that made the room.
     * Each is kept until the stage completes, even if its caller has stopped waiting.
     */
    public CompletionStage<Void> whenWritable() {
        return core.whenWritable();
    }

    /** Closes the sink. Subscribers complete after the items it has accepted. On a closed sink it does nothing. */
    public void complete() {
        core.complete();
    }

    /**
     * Closes the sink. Subscribers get the error after the items it has accepted. If the sink was already completed or
     * failed, the error goes to this thread's uncaught-exception handler; if its subscriber has gone, nowhere. If the
     * only subscriber leaves before it reaches the error, that is reported as dropped.
     */
    public void error(Throwable cause) {
        core.error(Objects.requireNonNull(cause, "cause"));
    }

    /** Returns how many items the sink holds. If it broadcasts, that is how far its slowest subscriber is behind. */
    public int size() {
        return (int) core.read(Metric.HELD);
    }

    /** Returns whether the sink refuses items for good. It may still hold some. */
    public boolean isClosed() {
        return core.isClosed();
    }

    /** Unless the sink is shared or broadcasts, every subscriber after the first gets an {@link IllegalStateException}. */
    @Override
    public void subscribe(Subscriber<? super T> subscriber) {
        core.subscribe(Objects.requireNonNull(subscriber, "subscriber"));
    }

    @Override
    public Set<Metric> metrics() {
        return core.metrics();
    }

    @Override
    public long read(Metric metric) {
        return core.read(metric);
    }

    @Override
    public String toString() {
        return "RingSink[size=" + size() + ", capacity=" + capacity + (isClosed() ? ", closed" : "") + "]";
    }

    /** The settings of a sink. It may build any number of them, and is for one thread. */
    public static final class Builder {
        private static final String SPLITS =
                "the first gives each item to every subscriber, and the second to just one";
        private static final String NEVER_DISCARDS = "its items are shared, so it never discards one";

        private final int capacity;
        private @Nullable Watermarks marks;
        private @Nullable LagPolicy lag;
        private boolean shared;
        private @Nullable Consumer<Object> discardHook;

        private Builder(int capacity) {
            this.capacity = Arguments.capacity("capacity", capacity);
        }

        /** A stalled subscriber must not have producers pause, if it is not to hold them back. */
        private Watermarks marks() {
            if (marks != null) {
                return marks;
            }
            return lag == null || lag == LagPolicy.WAIT ? SinkCore.defaultMarks(capacity) : Watermarks.none();
        }

        /**
         * Sets the marks. The default is half the capacity and the capacity. With {@link Watermarks#none} no offer
         * answers {@code HIGH_WATER}, and {@link RingSink#whenWritable} goes by the default. A sink that broadcasts with
         * {@code SKIP} or {@code DISCONNECT} has no marks by default.
         *
         * @throws IllegalArgumentException if the high mark is above the capacity
         */
        public Builder watermarks(Watermarks marks) {
            this.marks = RingWater.checked(marks, capacity);
            return this;
        }

        /**
         * Makes the sink a work queue: it gives each item to exactly one of any number of subscribers. A subscriber
         * takes an item only against demand, just before {@code onNext}, so what it has not been sent when it leaves
         * stays for the others. The sink stays open when the last one leaves. A subscriber that is preempted while
         * taking an item keeps its slot, so an offer may briefly find the sink full below its capacity.
         */
        public Builder shared() {
            refuseIf(lag != null, "shared()", SPLITS);
            shared = true;
            return this;
        }

        /**
         * Makes the sink give each subscriber the items offered after it subscribed, all in one order. Subscribers come and
         * go freely, and with none an item is accepted and dropped. The sink keeps one copy of an item, until the last
         * subscriber has passed it, and hands none to a discard hook.
         *
         * <p>Subscribers run on the producers' threads, one after another, so give one that may block a scheduler, with
         * {@code RingFlux.from(sink, scheduler)}.
         *
         * @param lag what to do about a subscriber that falls a whole capacity behind. Unless it is {@code WAIT}, an offer
         *     is never {@code FULL}, and a burst stores up to a capacity of items
         * @throws IllegalArgumentException beside {@link #shared} or {@link #onDiscard}, whichever is called first
         */
        public Builder broadcast(LagPolicy lag) {
            Objects.requireNonNull(lag, "lag");
            refuseIf(shared, "shared()", SPLITS);
            refuseIf(discardHook != null, "onDiscard", NEVER_DISCARDS);
            this.lag = lag;
            return this;
        }

        private static void refuseIf(boolean conflict, String setting, String reason) {
            if (conflict) {
                throw new IllegalArgumentException("A sink cannot have both broadcast and " + setting + ": " + reason);
            }
        }

        /** Sets who gets the items that are held when the only subscriber goes. */
        public Builder onDiscard(Consumer<Object> hook) {
            refuseIf(lag != null, "onDiscard", NEVER_DISCARDS);
            discardHook = Objects.requireNonNull(hook, "hook");
            return this;
        }

        /** Returns an open, empty sink. */
        public <T> RingSink<T> build() {
            return new RingSink<>(this);
        }
    }
}
