package io.ringflow.stream.internal.map;

import io.ringflow.internal.spi.InnerSubscriber;
import io.ringflow.internal.spi.StageContext;
import io.ringflow.internal.timing.TimeSlice;
import io.ringflow.monitor.Metric;
import io.ringflow.stream.internal.flow.Stage;
import java.lang.invoke.VarHandle;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;

/**
 * {@code flatMapManyOrdered}: an {@link InnerStreamSubscriber} keeps its slot until its values and its outcome have left.
 * The one at {@code emitted} is <em>first in line</em>, and the others drain only when they end.
 *
 * <p>Whoever leaves the drain guard starts jobs, then asks the first in line for more, and last asks the source, which
 * may block.
 */
public final class FlatMapManyStage<T, R> extends Stage<T, R> implements InnerStarter.Jobs<R> {
    final Window<T, R> window;
    final InnerPermits permits;

    private final InnerStarter<T, R> starter;

    /** The thread that is asking the first in line for more. Streams that end within that call thus make a loop. */
    private final AtomicReference<@Nullable Thread> refiller = new AtomicReference<>();

    public FlatMapManyStage(
            StageContext context,
            MapSettings<T> settings,
            Function<? super T, ? extends Publisher<? extends R>> mapper) {
        super(context, settings.metrics(), settings.delaysErrors());
        window = new Window<>(this, settings);
        permits = new InnerPermits(window);
        starter = new InnerStarter<>(window, permits, mapper, this);
    }

    @Override
    protected long toRequest(long requestedSoFar) {
        return permits.toRequest(requestedSoFar);
    }

    @Override
    protected void accept(T item, long position) {
        if (starter.accept(item, position)) {
            signalIfRequestDue();
        }
    }

    private void signalIfRequestDue() {
        if (owedStream() != null || isRequestDue()) {
            signal();
        }
    }

    @Override
    protected void signal() {
        proceedAfter(drain(TimeSlice.ENDLESS), false);
    }

    boolean isFirstInLine(long position) {
        return position == output.emitted();
    }

    /** Takes the guard, if it is free and the stream at this position is first in line. */
    boolean tryEnterFor(long position) {
        return isFirstInLine(position) && guard.tryEnter();
    }

    /** Leaves the guard by way of a drain. */
    void leave(boolean withinStart) {
        proceedAfter(drainHoldingGuard(TimeSlice.ENDLESS), withinStart);
    }

    /** For a stream that has just made a volatile write. If it is further back, the drain will find that in its turn. */
    void drainIfDue(long position, boolean withinStart) {
        if (isFirstInLine(position) || isStopped()) {
            proceedAfter(drain(TimeSlice.ENDLESS), withinStart);
        }
    }

    @Override
    public InnerSubscriber<R> create(InnerSubscriber.Parent<R> parent, long position, Object item) {
        InnerSubscriber<R> stream = new InnerStreamSubscriber<>(this, parent, position, item);
        window.show(position, null, stream);
        return stream;
    }

    /** If the drain is asking this stream, it goes on to find the outcome. A permit may be free even while it is busy. */
    @Override
    public void ended(long position, @Nullable Entry none, Object outcome, boolean withinStart) {
        InnerStreamSubscriber<?> stream = Objects.requireNonNull(streamAt(position));
        stream.finish(permits.finish(outcome, isFirstInLine(position)));
        Drain drain = stream.isAsking() ? Drain.DELEGATED : drain(TimeSlice.ENDLESS);
        if (drain != Drain.DELEGATED) {
            proceedAfter(drain, withinStart);
        } else if (!withinStart && starter.isGuarded() && starter.startQueued()) {
            signalIfRequestDue();
        }
    }

    /** A caller that is under either guard, or within a refill, leaves the rest to its holder further up the stack. */
    private void proceedAfter(Drain drain, boolean withinStart) {
        if (drain == Drain.DELEGATED || (withinStart && starter.isGuarded())) {
            return;
        }
        for (boolean again = true; again; ) {
            boolean started = starter.startQueued();
            // A refill may make work after another holder of the starter's guard has looked for it, so we go round.
            again = refiller.get() != Thread.currentThread() && (refill() || (started && requestMore() > 0));
        }
    }

    /**
     * Asks the first in line for what it is owed, and returns whether it did. A drain grants values and then reads
     * {@code refiller}, while this clears that and has its caller look again.
     */
    private boolean refill() {
        if (owedStream() == null || !refiller.compareAndSet(null, Thread.currentThread())) {
            return false;
        }
        for (InnerStreamSubscriber<?> stream; (stream = owedStream()) != null; ) {
            stream.refill();
        }
        refiller.set(null);
        return true;
    }

    private @Nullable InnerStreamSubscriber<?> owedStream() {
        InnerStreamSubscriber<?> first = streamAt(output.emitted());
        return first != null && first.isOwedRequest() ? first : null;
    }

    private @Nullable InnerStreamSubscriber<?> streamAt(long position) {
        return window.items.slots.getVolatile(position) instanceof InnerStreamSubscriber<?> stream ? stream : null;
    }

    @Override
    protected boolean emitReady(TimeSlice slice) {
        while (!isStopped() && tryFinishFirst()) {}
        return false;
    }

    /** Emits what the first in line has, and returns whether the drain is done with it. */
    private boolean tryFinishFirst() {
        long position = output.emitted();
        InnerStreamSubscriber<?> stream = streamAt(position);
        if (stream != null && !stream.emitQueued()) {
            return false;
        }
        Object outcome = stream != null ? stream.outcome() : null;
        if (stream == null || outcome == null) {
            if (window.onNoOutcome()) {
                permits.subscriberIsWaiting();
            }
            return false;
        }
        // It may have sent its last values since the queue was found empty.
        if (!stream.emitQueued() || !window.canPassOn(outcome)) {
            return false;
        }
        window.items.slots.setPlain(position, null);
        window.passOn(outcome);
        permits.emitted(outcome);
        // The next stream queues a value and then reads `emitted`, which has just moved: one of us sees the other.
        VarHandle.fullFence();
        return true;
    }

    @Override
    protected void stopInput() {
        window.cutOffFrom(0);
    }

    /** The stop aborted the streams, so only the few that were sending just then make for another round. */
    @Override
    protected void discardHeld() {
        window.discardInputs();
        for (long position = output.emitted(), end = window.items.claimed(); position < end; position++) {
            InnerStreamSubscriber<?> stream = streamAt(position);
            if (stream != null) {
                stream.discardHeld();
            }
        }
    }

    @Override
    public long read(Metric metric) {
        return window.read(metric, starter::running, () -> {
            InnerStreamSubscriber<?> first = streamAt(output.emitted());
            return first != null && first.hasReady();
        });
    }
}
