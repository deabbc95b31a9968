package io.ringflow.stream.internal;

import io.ringflow.internal.DrainGuard;
import io.ringflow.internal.Handles;
import io.ringflow.internal.Uncaught;
import io.ringflow.monitor.Metric;
import io.ringflow.monitor.Monitored;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Subscriber;
import org.reactivestreams.Subscription;

/**
 * The subscriber's side of every stage and sink: its demand, the drain guard, and the one way to end.
 *
 * <p>All signals downstream, and all discards of held items, happen under the guard. Once the outlet has stopped, each
 * round discards whatever is held. So a thread that stores an item and then finds the outlet stopped only has to
 * {@link #drain}, and the item is discarded exactly once.
 */
public abstract class Outlet<R> implements Subscription, Monitored {
    /** How an attempt to drain ended. */
    enum Drain {
        /** Another thread, or a caller further up this stack, holds the guard and will go round again. */
        DELEGATED,
        /** Nothing more can go out for now. */
        DONE,
        /** More may be ready. The caller must see to it that someone drains again. */
        UNFINISHED
    }

    /** A subscriber's own requests explain a second round, but not a third. */
    private static final int CONTENDED_ROUND = 2;

    private static final Object WITHOUT_ERROR = new Object();
    private static final VarHandle OUTCOME = Handles.field(MethodHandles.lookup(), "outcome", Object.class);

    private static final VarHandle INLINE_LANES = Handles.field(MethodHandles.lookup(), "inlineLanes", int.class);

    final Host host;
    final DrainGuard guard = new DrainGuard();
    private final Demand demand = new Demand();

    /** Set once {@code onSubscribe} has returned (rule 1.3), and cleared at the end (rule 3.13). */
    private volatile @Nullable Subscriber<? super R> downstream;

    /** Null while running, and then the error or {@code WITHOUT_ERROR}. Set once. */
    private volatile @Nullable Object outcome;

    private volatile boolean cancelled;

    /** The lanes that are running inside the call that woke them, as an immediate executor has it. */
    private volatile int inlineLanes;

    /** Set with the subscriber, if it can turn an item down without using up demand. Then owned by the guard. */
    private @Nullable Predicate<? super R> conditional;

    /** Owned by the guard. */
    private boolean released;

    Outlet(Host host) {
        this.host = host;
    }

    /** Emits what is ready, under the guard. Returns true if it broke off with more to do. */
    abstract boolean advance(TimeSlice slice);

    /** Discards what is held, under the guard. It runs in every round after the stop. */
    abstract void discardHeld();

    /** Has someone drain, now that there is demand, a subscriber or an end. */
    abstract void signal();

    /** Called under the guard before each round of a drain that signals keep going. */
    void contended() {}

    /** Halts the input. Called once, at the moment of the stop, by a thread that may not hold the guard. */
    void halt() {}

    /** Frees resources. Called once, under the guard, ahead of the terminal signal. */
    void release() {}

    /**
     * Attaches the subscriber.
     *
     * @param handle what the subscriber is given: this outlet, or something that stands for it
     * @param tryOnNext if not null, takes the items in place of {@code onNext}, and says whether each used up demand
     */
    public final void subscribe(
            Subscriber<? super R> subscriber, Subscription handle, @Nullable Predicate<? super R> tryOnNext) {
        conditional = tryOnNext;
        try {
            subscriber.onSubscribe(handle);
        } catch (Throwable thrown) {
            abandonSubscriber(thrown);
        }
        downstream = subscriber;
        drainOrSignal();
    }

    @Override
    public final void request(long count) {
        if (count <= 0) {
            if (!isStopped()) {
                fail(new IllegalArgumentException("Rule 3.9: a request must be positive, but was " + count));
            }
        } else if (demand.add(count) && downstream != null) {
            signal();
        }
    }

    @Override
    public final void cancel() {
        cancelled = true;
        if (stop(null)) {
            drain(TimeSlice.ENDLESS);
        }
    }

    /** Ends with an error at once, ahead of anything held. */
    public final void fail(Throwable error) {
        if (stop(error)) {
            drain(TimeSlice.ENDLESS);
        } else {
            dropError(error);
        }
    }

    final void rejected(Throwable rejection) {
        Throwable error;
        try {
            error = host.rejected(rejection);
        } catch (Throwable fatal) {
            error = fatal;
        }
        fail(error);
    }

    /** Ends in turn, from within {@link #advance}: with the error, or by completing if it is null. */
    final void finish(@Nullable Throwable error) {
        if (!stop(error) && error != null) {
            dropError(error);
        }
    }

    private boolean stop(@Nullable Throwable error) {
        if (!OUTCOME.compareAndSet(this, null, error != null ? error : WITHOUT_ERROR)) {
            return false;
        }
        halt();
        return true;
    }

    /** Discarding needs no task, so a stopped outlet drains on the calling thread. */
    final void drainOrSignal() {
        if (isStopped()) {
            drain(TimeSlice.ENDLESS);
        } else {
            signal();
        }
    }

    final Drain drain(TimeSlice slice) {
        return guard.enter() ? drainEntered(slice) : Drain.DELEGATED;
    }

    /** Drains with the guard already taken, and frees it. */
    final Drain drainEntered(TimeSlice slice) {
        for (int round = 0; ; round = Math.min(round + 1, CONTENDED_ROUND)) {
            if (round == CONTENDED_ROUND) {
                contended();
            }
            boolean unfinished = !isStopped() && tryAdvance(slice);
            if (isStopped()) {
                windDown();
            } else if (unfinished) {
                guard.abandon();
                // A stop whose signal was just dropped must not wait for whoever drains next.
                return isStopped() ? drain(TimeSlice.ENDLESS) : Drain.UNFINISHED;
            }
            if (guard.tryLeave()) {
                return Drain.DONE;
            }
        }
    }

    /** User code is guarded where it is called. This is for the rest, such as a lack of memory: the guard must be freed. */
    private boolean tryAdvance(TimeSlice slice) {
        try {
            return advance(slice);
        } catch (Throwable unexpected) {
            finish(unexpected);
            return false;
        }
    }

    private void windDown() {
        // Pairs with the fence of a thread that stores an item and then looks for the stop: one of us sees the other.
        VarHandle.fullFence();
        discardHeld();
        if (!released) {
            released = true;
            release();
            host.ended();
        }
        Subscriber<? super R> subscriber = downstream;
        if (subscriber != null) {
            downstream = null;
            conditional = null;
            terminate(subscriber, error());
        }
    }

    private void terminate(Subscriber<? super R> subscriber, @Nullable Throwable error) {
        try {
            if (cancelled) {
                if (error != null) {
                    dropError(error);
                }
            } else if (error != null) {
                subscriber.onError(error);
            } else {
                subscriber.onComplete();
            }
        } catch (Throwable thrown) {
            dropError(thrown);
        }
    }

    final void countInline(int change) {
        int unused = (int) INLINE_LANES.getAndAdd(this, change);
    }

    final boolean runsInline() {
        return inlineLanes > 0;
    }

    final boolean canEmit() {
        return demand.outstanding() > 0 && downstream != null && outcome == null;
    }

    /** Passes an item on, under the guard, after {@link #canEmit}. */
    @SuppressWarnings("NullAway") // Only the guard's holder clears the subscriber.
    final void emit(R item) {
        try {
            if (conditional == null) {
                demand.spendOne();
                downstream.onNext(item);
            } else if (conditional.test(item)) {
                demand.spendOne();
            }
        } catch (Throwable thrown) {
            abandonSubscriber(thrown);
        }
    }

    /** Rule 2.13: a subscriber that throws has cancelled. */
    private void abandonSubscriber(Throwable thrown) {
        cancel();
        dropError(thrown);
    }

    final void discard(Object item) {
        host.tally().add(Metric.DISCARDED, 1);
        discardThrough(host, item);
    }

    final void discardThrough(Host target, Object item) {
        try {
            target.discard(item);
        } catch (Throwable thrown) {
            dropError(thrown);
        }
    }

    final void dropItem(Object item) {
        try {
            host.dropItem(item);
        } catch (Throwable thrown) {
            dropError(thrown);
        }
    }

    final void dropError(Throwable error) {
        try {
            host.dropError(error);
        } catch (Throwable thrown) {
            Uncaught.report(thrown);
        }
    }

    public final boolean isStopped() {
        return outcome != null;
    }

    public final boolean isCancelled() {
        return cancelled;
    }

    /** Returns the error that stopped the outlet, if one did. */
    public final @Nullable Throwable error() {
        return outcome instanceof Throwable error ? error : null;
    }

    public final long outstandingDemand() {
        return demand.outstanding();
    }
}
