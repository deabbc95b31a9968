package io.ringflow.stream.internal.ordered;

import io.ringflow.internal.timing.TimeSlice;
import io.ringflow.stream.OrderedOptions;
import io.ringflow.stream.internal.flow.StageContext;
import io.ringflow.stream.internal.jobs.Call;
import java.lang.invoke.VarHandle;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;

/**
 * {@code flatMapManyOrdered}: a {@link StreamCall} keeps its slot until its values and its outcome have left. The one at
 * {@code emitted} is first in line, and the others drain only when they end.
 */
public final class FlatMapManyStage<T, R> extends CallStage<T, R> {
    private final StreamCall.Factory<R> calls;

    /** The thread that is asking the first in line for more. Streams that end within that call thus make a loop. */
    private final AtomicReference<@Nullable Thread> refiller = new AtomicReference<>();

    public FlatMapManyStage(
            StageContext host,
            Function<? super T, ? extends Publisher<? extends R>> mapper,
            StreamCall.Factory<R> calls,
            OrderedOptions options) {
        super(host, mapper, options);
        this.calls = calls;
    }

    @Override
    Call<R> newCall(long position, T item) {
        return calls.create(this, position, item);
    }

    boolean isFirstInLine(long position) {
        return position == cursors.emitted();
    }

    /** Takes the guard, if it is free and the stream at this position is first in line. */
    boolean tryEnterFor(long position) {
        return isFirstInLine(position) && cursors.tryEnter();
    }

    boolean tryLeave() {
        return cursors.tryLeave();
    }

    /** Leaves the guard by way of a drain. */
    void leave(boolean withinStart) {
        drained(drainEntered(TimeSlice.ENDLESS), withinStart);
    }

    /** For a stream that has just made a volatile write. If it is further back, the drain will find that in its turn. */
    void drainIfDue(long position, boolean withinStart) {
        if (isFirstInLine(position) || isStopped()) {
            drained(drain(TimeSlice.ENDLESS), withinStart);
        }
    }

    /**
     * The first in line is asked before the source is, which may block and would then keep its values from coming. A drain
     * grants values and then reads {@code refiller}; the refiller clears that and then looks again.
     */
    @Override
    protected void requestAfter(Drain drain) {
        if (drain == Drain.DELEGATED || refiller.get() == Thread.currentThread()) {
            return;
        }
        while (owedStream() != null && refiller.compareAndSet(null, Thread.currentThread())) {
            for (StreamCall<?> call; (call = owedStream()) != null; ) {
                call.refill();
            }
            refiller.set(null);
        }
        super.requestAfter(drain);
    }

    @Override
    boolean hasRequestDue() {
        return owedStream() != null || super.hasRequestDue();
    }

    private @Nullable StreamCall<?> owedStream() {
        return inputs.getVolatile(cursors.emitted()) instanceof StreamCall<?> call && call.isOwedRequest()
                ? call
                : null;
    }

    void emitValue(R value) {
        emit(value);
    }

    @Override
    Drain complete(long position, Object outcome) {
        StreamCall<?> call = (StreamCall<?>) Objects.requireNonNull(inputs.getVolatile(position));
        call.finish(outcome, ticket(isFirstInLine(position)));
        return call.isAsking() ? Drain.DELEGATED : drain(TimeSlice.ENDLESS);
    }

    /** The call keeps its slot, for the sake of its values. */
    @Override
    public void callAborted(long position) {}

    @Override
    protected boolean advance(TimeSlice slice) {
        for (long position = cursors.emitted(); !isStopped() && tryFinish(position); position++) {}
        return false;
    }

    /** Emits what the stream at this position has, and returns whether the drain is done with it. */
    private boolean tryFinish(long position) {
        if (!(inputs.getVolatile(position) instanceof StreamCall<?> call)) {
            await(position);
            return false;
        }
        if (!call.flow()) {
            return false;
        }
        Object outcome = call.outcome();
        if (outcome == null) {
            await(position);
            return false;
        }
        // It may have sent its last values since the queue was found empty.
        if (!call.flow() || !canPassOn(outcome)) {
            return false;
        }
        passOnAndFree(position, outcome, call.ticket());
        // The next stream queues a value and then reads `emitted`, which has just moved: one of us sees the other.
        VarHandle.fullFence();
        return true;
    }

    /** The stop aborted the streams, so only the few that were sending just then make for another round. */
    @Override
    protected void discardHeld() {
        discardUnclaimed();
        for (long position = cursors.emitted(), end = cursors.claimed(); position < end; position++) {
            if (inputs.getVolatile(position) instanceof StreamCall<?> call) {
                call.discardHeld();
            }
        }
    }
}
