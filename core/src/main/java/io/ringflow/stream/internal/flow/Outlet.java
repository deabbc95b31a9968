package io.ringflow.stream.internal.flow;

import io.ringflow.internal.DrainGuard;
import io.ringflow.internal.Handles;
import io.ringflow.internal.Uncaught;
import io.ringflow.internal.spi.StageContext;
import io.ringflow.internal.spi.StageSubscription;
import io.ringflow.internal.timing.TimeSlice;
import io.ringflow.monitor.Metric;
import io.ringflow.stream.internal.scheduling.WorkerGroup;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import java.util.function.Predicate;
import java.util.function.Supplier;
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
public abstract class Outlet<R> implements StageSubscription<R>, WorkerGroup.Owner {
    /** How an attempt to drain ended. */
    public enum Drain {
        /** Another thread, or a caller further up this stack, holds the guard and will go round again. */
        DELEGATED,
        /** Nothing more can go out for now. */
        DONE,
        /** More may be ready. The caller must see to it that someone drains again. */
        UNFINISHED
    }

    /** A subscriber's own request explains a second round of a drain. A third shows that another thread is signalling. */
    private static final int CONTENDED_ROUND = 2;

    private static final Object WITHOUT_ERROR = new Object();
    private static final VarHandle ENDING = Handles.field(MethodHandles.lookup(), "ending", Object.class);

    protected final StageContext context;
    public final DrainGuard guard = new DrainGuard();
    public final OutputCounts output = new OutputCounts();

    /** Set once {@code onSubscribe} has returned (rule 1.3), and cleared at the end (rule 3.13). */
    private volatile @Nullable Subscriber<? super R> downstream;

    /** Null while running, and then the error or {@code WITHOUT_ERROR}. Set once. */
    private volatile @Nullable Object ending;

    private volatile boolean cancelled;

    /** An {@link Error} that the subscriber threw. Written by the thread that was calling it. */
    private volatile @Nullable Fatal fatal;

    /** Set with the subscriber, if it can turn an item down without using up demand. Then owned by the guard. */
    private @Nullable Predicate<? super R> conditional;

    /** Owned by the guard. */
    private boolean released;

    protected Outlet(StageContext context) {
        this.context = context;
    }

    /** Emits what is ready, under the guard. Returns true if it broke off with more to do. */
    protected abstract boolean emitReady(TimeSlice slice);

    /** Discards what is held, under the guard. It runs in every round after the stop. */
    protected abstract void discardHeld();

    /** Has someone drain, now that there is demand, a subscriber or an end. */
    protected abstract void signal();

    /** Called under the guard before each round of a drain that signals keep going. */
    protected void contended() {}

    /** Called once, at the moment of the stop, by a thread that may not hold the guard. */
    protected void stopInput() {}

    /** Frees resources. Called once, under the guard, ahead of the terminal signal. */
    protected void release() {}

    @Override
    public final void subscribe(
            Subscriber<? super R> subscriber, Subscription handle, @Nullable Predicate<? super R> tryOnNext) {
        conditional = tryOnNext;
        try {
            subscriber.onSubscribe(handle);
        } catch (Throwable thrown) {
            subscriberThrew(thrown);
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
        } else if (output.addDemand(count) && downstream != null) {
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
    @Override
    public final void fail(Throwable error) {
        if (!tryFail(error)) {
            dropError(error);
        }
    }

    /** As {@link #fail}, but returns false, and reports nothing, if the outlet had stopped. */
    public final boolean tryFail(Throwable error) {
        boolean first = trySetEnding(error);
        if (first) {
            // The caller may be anybody: a producer, the watchdog, or whoever closes a mapped ring.
            context.inContext(() -> {
                stopInput();
                drain(TimeSlice.ENDLESS);
            });
        }
        return first;
    }

    @Override
    public void rejected(Throwable rejection) {
        withHooks(() -> context.rejected(rejection, null, null), this::fail);
    }

    /** Ends the stream for a publisher that has ignored demand. */
    public final void overflowed(String message) {
        withHooks(() -> context.overflow(message), this::fail);
    }

    /** The context runs the user's hooks on an error, and the stream must end even if they throw. */
    protected final void withHooks(Supplier<Throwable> hooked, Consumer<Throwable> end) {
        context.inContext(() -> {
            Throwable error;
            try {
                error = hooked.get();
            } catch (Throwable thrown) {
                error = thrown;
            }
            end.accept(error);
        });
    }

    /** Ends in turn, from within {@link #emitReady}: with the error, or by completing if it is null. */
    public final void finish(@Nullable Throwable error) {
        if (!stop(error) && error != null) {
            dropError(error);
        }
    }

    private boolean stop(@Nullable Throwable error) {
        boolean first = trySetEnding(error);
        if (first) {
            stopInput();
        }
        return first;
    }

    private boolean trySetEnding(@Nullable Throwable error) {
        return ENDING.compareAndSet(this, null, error != null ? error : WITHOUT_ERROR);
    }

    /** Discarding needs no task, so a stopped outlet drains on the calling thread. */
    public final void drainOrSignal() {
        if (isStopped()) {
            drain(TimeSlice.ENDLESS);
        } else {
            signal();
        }
    }

    public final Drain drain(TimeSlice slice) {
        return guard.enter() ? drainHoldingGuard(slice) : Drain.DELEGATED;
    }

    /** Drains with the guard already taken, and frees it. */
    public final Drain drainHoldingGuard(TimeSlice slice) {
        for (int round = 0; ; round = Math.min(round + 1, CONTENDED_ROUND)) {
            if (round == CONTENDED_ROUND) {
                contended();
            }
            boolean unfinished = !isStopped() && tryEmitReady(slice);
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
    private boolean tryEmitReady(TimeSlice slice) {
        try {
            return emitReady(slice);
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
            context.ended();
        }
        Subscriber<? super R> subscriber = downstream;
        if (subscriber != null) {
            downstream = null;
            conditional = null;
            terminate(subscriber);
        }
    }

    private void terminate(Subscriber<? super R> subscriber) {
        Fatal thrown = fatal;
        Throwable signalled = thrown != null ? thrown.error() : cancelled ? null : error();
        Throwable error = error();
        if (error != null && error != signalled) {
            dropError(error);
        }
        try {
            if (signalled != null) {
                subscriber.onError(signalled);
            } else if (!cancelled) {
                subscriber.onComplete();
            }
        } catch (Error inTerminalSignal) {
            fatal = new Fatal(inTerminalSignal, Thread.currentThread());
            signalAgain(subscriber, inTerminalSignal, signalled);
        } catch (Throwable inTerminalSignal) {
            dropError(inTerminalSignal);
        }
    }

    /** The signal that threw did not get through, so whoever waits behind the subscriber is waiting still. */
    private void signalAgain(Subscriber<? super R> subscriber, Error thrown, @Nullable Throwable signalled) {
        try {
            if (thrown == signalled) {
                throw thrown;
            }
            subscriber.onError(thrown);
        } catch (Throwable again) {
            dropError(again);
        }
    }

    @Override
    public final void rethrowFatal() {
        Fatal thrown = fatal;
        if (thrown != null && thrown.thread() == Thread.currentThread()) {
            throw thrown.error();
        }
    }

    public final boolean canEmit() {
        return output.demand() > 0 && downstream != null && ending == null;
    }

    /** Passes an item on, under the guard, after {@link #canEmit}. */
    @SuppressWarnings("NullAway") // Only the guard's holder clears the subscriber.
    public final void emit(R item) {
        try {
            if (conditional == null) {
                output.spendDemand();
                downstream.onNext(item);
            } else if (conditional.test(item)) {
                output.spendDemand();
            } else {
                output.countWithoutDemand(1);
            }
        } catch (Throwable thrown) {
            subscriberThrew(thrown);
        }
    }

    /** As {@link #emit}, once demand is known to be unbounded. It leaves the cache line of {@code output} alone. */
    @SuppressWarnings("NullAway") // Only the guard's holder clears the subscriber.
    protected final void emitUncounted(R item) {
        try {
            downstream.onNext(item);
        } catch (Throwable thrown) {
            subscriberThrew(thrown);
        }
    }

    /**
     * Rule 2.13: a subscriber that throws has cancelled. But Reactor's operators let an {@link Error} fly where they
     * would signal an exception, and nobody behind them would hear of it. So it is signalled, even after a cancel.
     */
    private void subscriberThrew(Throwable thrown) {
        if (thrown instanceof Error error) {
            fatal = new Fatal(error, Thread.currentThread());
            stop(error);
        } else {
            cancel();
            dropError(thrown);
        }
    }

    @Override
    public final StageContext context() {
        return context;
    }

    @Override
    public final void discard(Object item) {
        context.counters().add(Metric.DISCARDED, 1);
        discardThrough(context, item);
    }

    public final void discardThrough(StageContext target, Object item) {
        try {
            target.discard(item);
        } catch (Throwable thrown) {
            dropError(thrown);
        }
    }

    @Override
    public final void dropItem(Object item) {
        try {
            context.dropItem(item);
        } catch (Throwable thrown) {
            dropError(thrown);
        }
    }

    @Override
    public final void dropError(Throwable error) {
        try {
            context.dropError(error);
        } catch (Throwable thrown) {
            Uncaught.report(thrown);
        }
    }

    @Override
    public final void cancelQuietly(Subscription subscription) {
        try {
            subscription.cancel();
        } catch (Throwable thrown) {
            dropError(thrown);
        }
    }

    @Override
    public final boolean isStopped() {
        return ending != null;
    }

    @Override
    public final boolean isCancelled() {
        return cancelled;
    }

    @Override
    public final @Nullable Throwable error() {
        return ending instanceof Throwable error ? error : null;
    }

    @Override
    public final long outstandingDemand() {
        return output.demand();
    }

    @Override
    public final LongSupplier emissions() {
        return output::passedOn;
    }

    private record Fatal(Error error, Thread thread) {}
}
