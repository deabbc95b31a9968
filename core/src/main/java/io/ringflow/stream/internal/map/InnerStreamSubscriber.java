package io.ringflow.stream.internal.map;

import io.ringflow.internal.Handles;
import io.ringflow.internal.spi.InnerSubscriber;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Objects;
import java.util.Queue;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import org.reactivestreams.Subscription;

/**
 * The subscriber to one item's stream. The stream that is first in line passes each value straight on if it can. Other
 * values wait in a queue, which the drain empties.
 *
 * <p>The drain grants more values, and they are requested outside the guard, since that may block. In two cases the guard's
 * holder, the {@code asker}, asks for them itself, and so spares each value two atomic updates: when the stream is polled,
 * and when demand is unbounded. In neither case can a value that the stream has given be left waiting for demand.
 */
final class InnerStreamSubscriber<R> extends InnerSubscriber<R> {
    private static final int AHEAD = ValueQueue.CAPACITY;
    private static final int REFILL = AHEAD - AHEAD / 4;
    private static final VarHandle GRANTED = Handles.field(MethodHandles.lookup(), "granted", long.class);
    private static final VarHandle POLLABLE = Handles.field(MethodHandles.lookup(), "pollable", Queue.class);
    private static final VarHandle OUTCOME = Handles.field(MethodHandles.lookup(), "outcome", Object.class);

    private final FlatMapManyStage<?, R> stage;
    private final @Nullable WeightBudget budget;
    private final ValueQueue queue = new ValueQueue();

    /** Owned by the publisher's signals. */
    private long received;

    /** Owned by the guard. */
    private long emitted;

    /** Whether the asker is inside the subscriber, which may make the stream send. Owned by the guard. */
    private boolean emitting;

    /** Set if the values are polled, and not requested. */
    private volatile @Nullable Queue<?> pollable;

    /** The guard's holder while it asks for values. Only that thread can ever find itself here. */
    private @Nullable Thread asker;

    /** How many values the queue has had room for, in all. After the first request it is written under the guard. */
    private volatile long granted;

    /** Zero until the first request has returned, which keeps requests serial (rule 2.7). Then the refiller's. */
    private volatile long requested;

    private volatile @Nullable Object outcome;

    InnerStreamSubscriber(FlatMapManyStage<?, R> stage, Parent<R> parent, long position, Object item) {
        super(parent, position, item);
        this.stage = stage;
        budget = stage.window.weight;
    }

    @Override
    protected @Nullable R subscribeOrGet(Publisher<? extends R> publisher) {
        stage.context().subscribeToStream(publisher, this);
        return null;
    }

    /** A stream further back is never polled, since it could then not finish, and free its permit, before its turn. */
    @Override
    protected void firstRequest(Subscription offered) {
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
        Queue<?> fused = stage.isFirstInLine(position()) ? stage.context().tryFuse(offered) : null;
        if (fused != null) {
            POLLABLE.setRelease(this, fused);
            stage.drainIfDue(position(), isStarting());
        }
        return fused != null;
    }

    @Override
    public void onNext(R value) {
        if (refuseIfClosed(Objects.requireNonNull(value, "value"))) {
            return;
        }
        if (received == granted) {
            overflow(value);
            return;
        }
        received++;
        int weight = weigh(value);
        if (weight < 0) {
            return;
        }
        if (isAsking() && !emitting) {
            emitting = true;
            emitOrQueue(value, weight);
            emitting = false;
        } else if (!stage.tryEnterFor(position())) {
            enqueue(value, weight);
            stage.drainIfDue(position(), isStarting());
        } else if (!emitOrQueue(value, weight) || isGrantDue() || !stage.guard.tryLeave()) {
            stage.leave(isStarting());
        }
    }

    private void overflow(R value) {
        stage.discard(value);
        // The stop cuts the job off, so further values are not counted.
        stage.window.countFailure(position());
        stage.overflowed("The publisher for item " + position() + " ignored demand: it sent value " + (received + 1)
                + " when only " + received + " had been requested");
    }

    /** Under the guard. Returns whether the value went out, and the stream goes on. */
    private boolean emitOrQueue(R value, int weight) {
        if (!queue.isEmpty() || !stage.canEmit()) {
            enqueue(value, weight);
            return false;
        }
        stage.emit(value);
        emitted++;
        return !stage.isStopped();
    }

    /** Returns the value's weight, or -1 if the weigher has failed the stream. */
    private int weigh(Object value) {
        if (budget == null) {
            return 0;
        }
        try {
            return budget.weigh(value, position());
        } catch (Throwable thrown) {
            stage.discard(value);
            cancelFor(thrown);
            return -1;
        }
    }

    /** Only a value that has to wait counts against the weight limit. */
    private void enqueue(Object value, int weight) {
        queue.add(budget == null ? value : budget.hold(value, weight));
    }

    /** Emits what it can, under the guard, and returns whether the queue is empty. */
    boolean emitQueued() {
        while (!queue.isEmpty() && stage.canEmit()) {
            stage.window.emit(queue.take());
            emitted++;
        }
        Queue<?> source = pollable;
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

    boolean isOwedRequest() {
        long soFar = requested;
        return soFar > 0 && granted > soFar && !isClosed();
    }

    /** For one thread at a time, after {@link #isOwedRequest}. */
    void refill() {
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
    @SuppressWarnings("unchecked") // It is this subscriber's subscription.
    private void pollAll(Queue<?> source) {
        try {
            for (Object value; (value = source.poll()) != null; ) {
                int weight = weigh(value);
                if (weight < 0) {
                    return;
                }
                if (!stage.canEmit()) {
                    enqueue(value, weight);
                    return;
                }
                stage.emit((R) value);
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
    boolean isAsking() {
        return asker == Thread.currentThread();
    }

    /** The caller must go on to drain. */
    void finish(Object end) {
        OUTCOME.setRelease(this, end);
    }

    /** Returns how the stream ended, or null. Once it has, the queue holds all that will ever come. */
    @Nullable
    Object outcome() {
        return outcome;
    }

    /** Returns whether a value or the outcome is waiting. For monitors, as only the guard's holder can be sure. */
    boolean hasReady() {
        return !queue.isEmpty() || outcome != null;
    }

    /** Under the guard, after a stop. */
    void discardHeld() {
        while (!queue.isEmpty()) {
            stage.window.discard(queue.take());
        }
        Object end = outcome;
        if (end != null) {
            outcome = null;
            stage.window.discard(end);
        }
    }
}
