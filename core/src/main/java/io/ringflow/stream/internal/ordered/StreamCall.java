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
 * <p>The first in line is asked for values under the drain guard, so that those it sends from within the request cost no
 * atomic update. If it blocks there it keeps no value waiting, as no other may go out.
 */
public class StreamCall<R> extends Call<R> {
    private static final int AHEAD = ValueQueue.CAPACITY;
    private static final int REFILL = AHEAD - AHEAD / 4;
    private static final VarHandle REQUESTED = Handles.field(MethodHandles.lookup(), "requested", long.class);
    private static final VarHandle OPEN = Handles.field(MethodHandles.lookup(), "open", boolean.class);
    private static final VarHandle OUTCOME = Handles.field(MethodHandles.lookup(), "outcome", Object.class);

    private final FlatMapManyStage<?, R> stage;
    private final ValueQueue<R> queue = new ValueQueue<>();

    /** Owned by the publisher's signals. */
    private long received;

    // Owned by the guard.
    private long emitted;

    /** Set if the values are polled, and not requested. */
    private @Nullable Queue<? extends R> pollable;

    /** Whether the publisher has been known to send from within a request, and so may block there. */
    private boolean synchronous;

    /** Whether the subscriber is being called, and may be what makes the publisher send. */
    private boolean emitting;

    /** The guard's holder while it asks for values. Only that thread can ever find itself here. */
    private @Nullable Thread asker;

    /** It moves ahead of each request. */
    private volatile long requested;

    /** Set once requests are the guard's to make, which keeps them serial (rule 2.7). */
    private volatile boolean open;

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
        if (stage.tryEnterFor(position())) {
            try {
                pollable = tryFuse(offered);
                OPEN.setRelease(this, true);
            } finally {
                stage.leave(isStarting());
            }
        } else {
            REQUESTED.setRelease(this, (long) AHEAD);
            request(AHEAD);
            open = true;
            stage.drainIfDue(position(), isStarting());
        }
    }

    @Override
    public final void onNext(R value) {
        if (refuse(Objects.requireNonNull(value, "value"))) {
            return;
        }
        if (received == requested) {
            overflow(value);
            return;
        }
        received++;
        if (isAsking()) {
            synchronous = true;
            emitOrQueue(value);
        } else if (!stage.tryEnterFor(position())) {
            queueOutOfTurn(value);
        } else if (!emitOrQueue(value) || isRefillDue() || !stage.tryLeave()) {
            stage.leave(isStarting());
        }
    }

    private void queueOutOfTurn(R value) {
        if (!open && isStarting()) {
            // The guard reads it only once this thread has opened the call.
            synchronous = true;
        }
        queue.add(value);
        stage.drainIfDue(position(), isStarting());
    }

    private void overflow(R value) {
        stage.discard(value);
        stage.fail(host().overflow("The publisher for item " + position() + " ignored demand: it sent value "
                + (received + 1) + " when only " + received + " had been requested"));
    }

    /** Under the guard. Returns whether the value went out, and the stream goes on. */
    private boolean emitOrQueue(R value) {
        if (emitting || !queue.isEmpty() || !stage.canEmit()) {
            queue.add(value);
            return false;
        }
        emit(value);
        return !stage.isStopped();
    }

    private void emit(R value) {
        emitting = true;
        stage.emitValue(value);
        emitting = false;
        emitted++;
    }

    /** Emits and asks for as long as that gets somewhere, under the guard. Returns whether the queue is empty. */
    final boolean flow() {
        while (true) {
            if (isRefillDue() && !stage.isStopped() && !isClosed()) {
                refill();
            } else if (queue.isEmpty()) {
                return true;
            } else if (stage.canEmit()) {
                emit(queue.take());
            } else {
                return false;
            }
        }
    }

    /** Values that are ready never wait for a stream that may block. */
    private boolean isRefillDue() {
        return open && emitted + AHEAD - requested >= REFILL && (queue.isEmpty() || (!synchronous && pollable == null));
    }

    private void refill() {
        asker = Thread.currentThread();
        if (pollable != null) {
            pollAll(pollable);
        } else {
            long count = emitted + AHEAD - requested;
            // Pairs with the publisher's read: the queue has room for these.
            REQUESTED.setRelease(this, emitted + AHEAD);
            request(count);
        }
        asker = null;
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
            threw(thrown);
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
