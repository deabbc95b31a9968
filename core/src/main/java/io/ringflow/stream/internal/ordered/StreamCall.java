package io.ringflow.stream.internal.ordered;

import io.ringflow.internal.Handles;
import io.ringflow.stream.internal.jobs.Call;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Objects;
import java.util.Queue;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Subscription;

/**
 * The subscriber to one item's stream. The stream that is first in line passes each value straight on if it can. Other
 * values wait in a queue, which the drain empties.
 *
 * <p>The drain grants more values, and they are requested outside the guard, since that may block. Two cases ask under
 * it, and so spare each value two atomic updates: a stream that is polled, and a subscriber whose demand is unbounded.
 * In neither can a value that the stream has given be left waiting for demand.
 */
public class StreamCall<R> extends Call<R> {
    private static final int AHEAD = ValueQueue.CAPACITY;
    private static final int REFILL = AHEAD - AHEAD / 4;
    private static final VarHandle GRANTED = Handles.field(MethodHandles.lookup(), "granted", long.class);
    private static final VarHandle POLLABLE = Handles.field(MethodHandles.lookup(), "pollable", Queue.class);
    private static final VarHandle OUTCOME = Handles.field(MethodHandles.lookup(), "outcome", Object.class);

    private final FlatMapManyStage<?, R> stage;
    private final ValueQueue<R> queue = new ValueQueue<>();

    /** Owned by the publisher's signals. */
    private long received;

    /** Owned by the guard. */
    private long emitted;

    /** Whether the asker is inside the subscriber, which may make the stream send. Owned by the guard. */
    private boolean emitting;

    /** Set if the values are polled, and not requested. */
    private volatile @Nullable Queue<? extends R> pollable;

    /** The guard's holder while it asks for values. Only that thread can ever find itself here. */
    private @Nullable Thread asker;

    /** How many values the queue has had room for, in all. After the first request it is written under the guard. */
    private volatile long granted;

    /** Zero until the first request has returned, which keeps requests serial (rule 2.7). Then the refiller's. */
    private volatile long requested;

    /** Written with the outcome, and published by it. */
    private long ticket;

    private volatile @Nullable Object outcome;

    /** Makes the call for an item, on the thread that will start it. */
    @FunctionalInterface
    public interface Factory<R> {
        StreamCall<R> create(FlatMapManyStage<?, R> stage, long position, Object item);
    }

    public StreamCall(FlatMapManyStage<?, R> stage, long position, Object item) {
        super(stage, position, item);
        this.stage = stage;
    }

    /** Returns the stream as a queue whose {@code poll} makes the next value, or null at the end, if it can be one. */
    protected @Nullable Queue<? extends R> tryFuse(Subscription offered) {
        return null;
    }

    /** A stream further back is never polled, since it could then not finish, and free its place, before its turn. */
    @Override
    protected final void firstRequest(Subscription offered) {
        if (!tryPoll(offered)) {
            GRANTED.setRelease(this, (long) AHEAD);
            request(AHEAD);
            if (!isClosed()) {
                requested = AHEAD;
                stage.drainIfDue(position(), isStarting());
            }
        }
    }

    private boolean tryPoll(Subscription offered) {
        Queue<? extends R> fused = stage.isFirstInLine(position()) ? tryFuse(offered) : null;
        if (fused != null) {
            POLLABLE.setRelease(this, fused);
            stage.drainIfDue(position(), isStarting());
        }
        return fused != null;
    }

    @Override
    public final void onNext(R value) {
        if (refuse(Objects.requireNonNull(value, "value"))) {
            return;
        }
        if (received == granted) {
            overflow(value);
            return;
        }
        received++;
        if (isAsking() && !emitting) {
            emitting = true;
            emitOrQueue(value);
            emitting = false;
        } else if (!stage.tryEnterFor(position())) {
            queue.add(value);
            stage.drainIfDue(position(), isStarting());
        } else if (!emitOrQueue(value) || isGrantDue() || !stage.tryLeave()) {
            stage.leave(isStarting());
        }
    }

    private void overflow(R value) {
        stage.discard(value);
        // The stop cuts the job off, so further values are not counted.
        stage.countFailure(position());
        stage.overflowed("The publisher for item " + position() + " ignored demand: it sent value " + (received + 1)
                + " when only " + received + " had been requested");
    }

    /** Under the guard. Returns whether the value went out, and the stream goes on. */
    private boolean emitOrQueue(R value) {
        if (!queue.isEmpty() || !stage.canEmit()) {
            queue.add(value);
            return false;
        }
        emit(value);
        return !stage.isStopped();
    }

    private void emit(R value) {
        stage.emitValue(value);
        emitted++;
    }

    /** Emits what it can, under the guard, and returns whether the queue is empty. */
    final boolean flow() {
        while (!queue.isEmpty() && stage.canEmit()) {
            emit(queue.take());
        }
        Queue<? extends R> source = pollable;
        if (source != null && queue.isEmpty() && !stage.isStopped() && !isClosed()) {
            asker = Thread.currentThread();
            pollAll(source);
            asker = null;
        } else if (source == null && isGrantDue()) {
            granted = emitted + AHEAD;
        }
        return queue.isEmpty();
    }

    private boolean isGrantDue() {
        return emitted > 0 && emitted + AHEAD - granted >= REFILL;
    }

    final boolean isOwedRequest() {
        long soFar = requested;
        return soFar > 0 && granted > soFar && !isClosed();
    }

    /** For one thread at a time, after {@link #isOwedRequest}. */
    final void refill() {
        long before = requested;
        long total = granted;
        requested = total;
        if (stage.outstandingDemand() != Long.MAX_VALUE || !stage.tryEnterFor(position())) {
            request(total - before);
            return;
        }
        asker = Thread.currentThread();
        request(total - before);
        asker = null;
        stage.leave(false);
    }

    /** It polls one value beyond the demand, so that the stream's end needs none. */
    private void pollAll(Queue<? extends R> source) {
        try {
            for (R value; (value = source.poll()) != null; ) {
                if (!stage.canEmit()) {
                    queue.add(value);
                    return;
                }
                stage.emitValue(value);
                if (stage.isStopped()) {
                    return;
                }
            }
        } catch (Throwable thrown) {
            cancelFor(thrown);
            return;
        }
        onComplete();
    }

    /** Returns whether this thread is the drain, in the midst of asking this stream for values. */
    final boolean isAsking() {
        return asker == Thread.currentThread();
    }

    /** The caller must go on to drain. */
    final void finish(Object end, long drawn) {
        ticket = drawn;
        OUTCOME.setRelease(this, end);
    }

    /** Returns how the stream ended, or null. Once it has, the queue holds all that will ever come. */
    final @Nullable Object outcome() {
        return outcome;
    }

    final long ticket() {
        return ticket;
    }

    /** Under the guard, after a stop. */
    final void discardHeld() {
        while (!queue.isEmpty()) {
            stage.discard(queue.take());
        }
        Object end = outcome;
        if (end != null) {
            outcome = null;
            stage.discardOutcome(position(), end);
        }
    }
}
