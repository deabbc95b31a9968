package io.ringflow.stream.internal.resequence;

import io.ringflow.internal.Handles;
import io.ringflow.internal.spi.StageContext;
import io.ringflow.internal.spi.TaskScheduler;
import io.ringflow.internal.timing.TimeSlice;
import io.ringflow.monitor.Metric;
import io.ringflow.stream.ResequenceOptions;
import io.ringflow.stream.internal.flow.Stage;
import io.ringflow.stream.internal.scheduling.Alarm;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/**
 * {@code resequence}: runs a {@link Resequencer} under the drain guard, which thus settles every race between an
 * arrival, the timer and the subscriber. An item that finds the guard held waits its turn in the inbox.
 *
 * <p>Gaps hold back at most a window of items, a candidate for a restart included. Requests go up to twice that, so there is always
 * room to ask for the item that closes a gap or ends it. But items that wait for demand can use up that room, and a
 * slow subscriber can keep the source's thread. Neither time counts on the {@link WaitClock}.
 */
public final class ResequenceStage<T> extends Stage<T, T> {
    private static final Set<Metric> METRICS =
            metricsWith(Metric.AWAITED, Metric.SKIPPED, Metric.LATE, Metric.DUPLICATES);
    private static final VarHandle AWAITED = Handles.field(MethodHandles.lookup(), "awaited", long.class);

    private final ToLongFunction<? super T> sequenceOf;
    private final int window;
    private final Queue<T> inbox = new ConcurrentLinkedQueue<>();
    private final @Nullable Alarm alarm;
    private final @Nullable WaitClock clock;
    private final Resequencer<T> rules;

    /** The thread that brought the last item. It matters only to that thread, so others may read it in a race. */
    private @Nullable Thread sourceThread;

    /** Written under the guard, for monitors. */
    private volatile long awaited;

    // Owned by the guard.
    /** Whether no more items will be released. Once the released ones have gone out, the stream ends. */
    private boolean closed;

    private @Nullable Throwable closingError;

    public ResequenceStage(
            StageContext context,
            ToLongFunction<? super T> sequenceOf,
            ResequenceOptions options,
            @Nullable TaskScheduler timer) {
        super(context, METRICS, true);
        this.sequenceOf = sequenceOf;
        window = options.window();
        alarm = timer == null
                ? null
                : new Alarm(timer, this::drainOnTimer, () -> context.inContext(this::drainThenRequest));
        clock = alarm == null ? null : new WaitClock(alarm);
        rules = new Resequencer<>(options, clock, context.counters(), this::tryEmit, this::discardAccepted);
        publishAwaited();
    }

    @Override
    protected long toRequest(long requestedSoFar) {
        long room = output.emitted() + 2L * window - requestedSoFar;
        return room >= window ? room : 0;
    }

    @Override
    protected void accept(T item, long position) {
        if (clock != null && sourceThread != Thread.currentThread()) {
            sourceThread = Thread.currentThread();
        }
        input.releaseArrived(position + 1);
        if (guard.tryEnter()) {
            long settledBefore = output.emitted();
            classifyInbox();
            classify(item);
            publishAwaited();
            if (needsDrain(settledBefore) || !guard.tryLeave()) {
                requestAfter(drainHoldingGuard(TimeSlice.ENDLESS));
            }
        } else {
            inbox.add(item);
            drainThenRequest();
        }
    }

    /** Most items of a shuffled stream are just held back, and that changes nothing else. */
    private boolean needsDrain(long settledBefore) {
        return rules.isTimed() || closed || rules.hasReleased() || output.emitted() != settledBefore;
    }

    /** Spares an item the queue. Not with a timer, whose thread must count what it emits. */
    private boolean tryEmit(T item) {
        if (rules.isTimed() || !canEmit()) {
            return false;
        }
        emit(item);
        countSettled();
        return true;
    }

    /** The timer's thread is shared, so a long drain there goes on in a further task. */
    private void drainOnTimer() {
        Drain drain = drain(TimeSlice.begin());
        if (drain == Drain.UNFINISHED && alarm != null) {
            try {
                alarm.ringAgain();
            } catch (RuntimeException shuttingDown) {
                // These items are in order already, and need the timer no more.
                drainThenRequest();
            }
        } else {
            requestAfter(drain);
        }
    }

    private void classifyInbox() {
        for (T item; (item = inbox.poll()) != null; ) {
            classify(item);
        }
    }

    private void classify(T item) {
        if (closed || isStopped()) {
            discardAccepted(item);
            return;
        }
        long sequence;
        try {
            sequence = sequenceOf.applyAsLong(item);
        } catch (Throwable thrown) {
            failItem(item, thrown);
            return;
        }
        try {
            rules.accept(sequence, item);
        } catch (Refusal refusal) {
            close(refusal.getCause());
        }
    }

    private void failItem(T item, Throwable thrown) {
        countFailure();
        Throwable error = itemFailed(thrown, item, false);
        discardAccepted(item);
        if (error != null) {
            end(error);
        }
    }

    @Override
    protected boolean emitReady(TimeSlice slice) {
        // Read first: once it is true, the inbox holds all that will ever come.
        boolean sourceDone = isSourceDone();
        classifyInbox();
        // A stop may have discarded part of the inbox just now, and the gaps that leaves are not the source's.
        if (!closed && !isStopped()) {
            followUp(sourceDone);
            publishAwaited();
        }
        boolean unfinished = clock != null ? emitAndKeepTime(clock, slice) : emitReleased(slice);
        if (closed && !rules.hasReleased()) {
            Throwable error = closingError;
            closingError = null;
            finish(error);
        }
        return unfinished;
    }

    /** Returns whether it broke off at the end of the slice. */
    private boolean emitReleased(TimeSlice slice) {
        for (T item; canEmit() && (item = rules.poll()) != null; ) {
            emit(item);
            countSettled();
            if (slice.countEmissionAndIsOver()) {
                return true;
            }
        }
        return false;
    }

    /**
     * No request is made during a drain. So if nothing is outstanding after the subscriber's turn, the source may have
     * been waiting for all of it. A request that is due follows the drain at once, unless that is unfinished.
     */
    private boolean emitAndKeepTime(WaitClock time, TimeSlice slice) {
        boolean timing = rules.isTimingGap() && rules.hasReleased();
        long before = timing ? time.now() : 0;
        boolean unfinished = emitReleased(slice);
        long requested = input.requested();
        boolean outstanding = requested > input.arrived();
        if (timing && (!outstanding || sourceThread == Thread.currentThread())) {
            time.setBack(before);
        }
        time.setRunning(outstanding || (!unfinished && toRequest(requested) > 0));
        arm();
        return unfinished;
    }

    private void arm() {
        try {
            if (!closed && !isStopped()) {
                rules.arm();
            }
        } catch (RuntimeException rejection) {
            rejected(rejection);
        }
    }

    private void followUp(boolean sourceDone) {
        try {
            rules.expire();
            if (sourceDone) {
                end(takeSourceError());
            }
        } catch (Refusal refusal) {
            close(refusal.getCause());
        }
    }

    /** No more items will be taken. An error waits for those that are in order, and completion for all. */
    private void end(@Nullable Throwable error) {
        try {
            rules.endWarmUp();
            if (error == null) {
                rules.complete();
            }
            close(error);
        } catch (Refusal refusal) {
            close(error != null ? error : refusal.getCause());
        }
    }

    private void close(@Nullable Throwable error) {
        closed = true;
        closingError = error;
        cancelSource();
        stopWaiting();
    }

    private void stopWaiting() {
        if (alarm != null) {
            alarm.unset();
        }
        rules.discardWaiting();
        publishAwaited();
    }

    @Override
    protected void discardHeld() {
        for (T item; (item = rules.poll()) != null; ) {
            discardAccepted(item);
        }
        stopWaiting();
        classifyInbox();
    }

    @Override
    protected void release() {
        super.release();
        if (alarm != null) {
            alarm.release();
        }
        if (closingError != null) {
            dropError(closingError);
        }
    }

    private void discardAccepted(Object item) {
        discard(item);
        countSettled();
    }

    private void publishAwaited() {
        AWAITED.setRelease(this, closed || isStopped() ? -1L : rules.awaited());
    }

    /** A discarded item makes room just as an emitted one does. */
    private void countSettled() {
        output.releaseEmitted(output.emitted() + 1);
    }

    @Override
    public long read(Metric metric) {
        return switch (metric) {
            case CAPACITY -> 2L * window;
            case HELD -> Math.max(0, input.arrived() - output.emitted());
            case AWAITED -> awaited;
            default -> super.read(metric);
        };
    }
}
