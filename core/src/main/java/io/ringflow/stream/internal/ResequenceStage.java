package io.ringflow.stream.internal;

import io.ringflow.internal.PaddedLong;
import io.ringflow.monitor.Metric;
import io.ringflow.ring.Sync;
import io.ringflow.ring.internal.RingCore;
import io.ringflow.stream.ResequenceOptions;
import java.util.Set;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/**
 * {@code resequence}: runs a {@link Resequencer} under the drain guard, which thus settles every race between an
 * arrival, the timer and the subscriber. An item that finds the guard held waits its turn in the inbox.
 *
 * <p>Gaps hold back at most a window of items, the one aside included. Requests go up to twice that, so there is always
 * room to ask for the item that closes a gap or ends it.
 */
final class ResequenceStage<T> extends Stage<T, T> {
    private static final Set<Metric> METRICS = Set.of(
            Metric.CAPACITY,
            Metric.HELD,
            Metric.AWAITED,
            Metric.SKIPPED,
            Metric.LATE,
            Metric.DUPLICATES,
            Metric.DISCARDED);

    private final ToLongFunction<? super T> sequenceOf;
    private final int window;
    private final RingCore<T> inbox;
    private final @Nullable GapTimer timer;
    private final Resequencer<T> rules;

    // Written under the guard.
    /** The items that were emitted or discarded. */
    private final PaddedLong settled = new PaddedLong();

    private final PaddedLong awaited = new PaddedLong();

    // Owned by the guard.
    /** Whether no more items will be released. Once the released ones have gone out, the stream ends. */
    private boolean closed;

    private @Nullable Throwable closingError;

    ResequenceStage(
            Host host, ToLongFunction<? super T> sequenceOf, ResequenceOptions options, @Nullable Alarms alarms) {
        super(host);
        this.sequenceOf = sequenceOf;
        window = options.window();
        inbox = RingCore.forDrain(2 * window, Sync.SINGLE);
        timer = alarms == null || options.gapTimeout().isEmpty()
                ? null
                : new GapTimer(alarms, options.gapTimeout().get(), window, () -> drainOnTimer(alarms));
        rules = new Resequencer<>(options, timer, host.tally(), this::tryEmit, this::discardAccepted);
        publishAwaited();
    }

    @Override
    long shortfall(long requestedSoFar) {
        long room = settled.getVolatile() + 2L * window - requestedSoFar;
        return room >= window ? room : 0;
    }

    @Override
    void accept(T item, long position) {
        arrived.setRelease(position + 1);
        if (guard.tryEnter()) {
            long settledBefore = settled.getPlain();
            classifyInbox();
            classify(item);
            publishAwaited();
            if (needsDrain(settledBefore) || !guard.tryLeave()) {
                pumpAfter(drainEntered(TimeSlice.ENDLESS));
            }
        } else if (inbox.enqueue(item)) {
            pump();
        } else {
            throw new AssertionError("Item " + position + " was requested, so it has a slot");
        }
    }

    /** Most items of a shuffled stream are just held back, and that changes nothing else. */
    private boolean needsDrain(long settledBefore) {
        return timer != null || closed || rules.hasReleased() || settled.getPlain() != settledBefore;
    }

    /** Spares an item the queue. Not with a timer, whose thread must count what it emits. */
    private boolean tryEmit(T item) {
        if (timer != null || !canEmit()) {
            return false;
        }
        emit(item);
        countSettled();
        return true;
    }

    /** The timer's thread is shared, so a long drain there goes on in a further task. */
    private void drainOnTimer(Alarms alarms) {
        Drain drain = drain(TimeSlice.begin());
        if (drain == Drain.UNFINISHED) {
            try {
                alarms.schedule(() -> drainOnTimer(alarms), 0);
            } catch (RuntimeException shuttingDown) {
                // These items are in order already, and need the timer no more.
                pump();
            }
        } else {
            pumpAfter(drain);
        }
    }

    private void classifyInbox() {
        for (T item; (item = inbox.dequeue()) != null; ) {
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
            refuse(item, thrown);
            return;
        }
        try {
            rules.accept(sequence, item);
        } catch (Resequencer.Refusal refusal) {
            close(refusal.getCause());
        }
    }

    private void refuse(T item, Throwable thrown) {
        Throwable error = itemFailed(thrown, item);
        discardAccepted(item);
        if (error != null) {
            close(error);
        }
    }

    @Override
    boolean advance(TimeSlice slice) {
        // Read first: once it is true, the inbox holds all that will ever come.
        boolean sourceDone = isSourceDone();
        classifyInbox();
        // A stop may have discarded part of the inbox just now, and the gaps that leaves are not the source's.
        if (!closed && !isStopped()) {
            followUp(sourceDone);
            publishAwaited();
        }
        for (T item; canEmit() && (item = rules.poll()) != null; ) {
            emit(item);
            countSettled();
            if (slice.emitted()) {
                return true;
            }
        }
        if (closed && !rules.hasReleased()) {
            Throwable error = closingError;
            closingError = null;
            finish(error);
        }
        return false;
    }

    private void followUp(boolean sourceDone) {
        try {
            if (timer != null) {
                rules.expire(timer);
            }
            if (sourceDone) {
                Throwable error = takeSourceError();
                if (error == null) {
                    rules.complete();
                }
                close(error);
            } else if (timer != null) {
                timer.arm();
            }
        } catch (Resequencer.Refusal refusal) {
            close(refusal.getCause());
        } catch (RuntimeException rejection) {
            rejected(rejection);
        }
    }

    private void close(@Nullable Throwable error) {
        closed = true;
        closingError = error;
        cancelSource();
        stopWaiting();
    }

    private void stopWaiting() {
        if (timer != null) {
            timer.close();
        }
        rules.discardWaiting();
        publishAwaited();
    }

    @Override
    void discardHeld() {
        for (T item; (item = rules.poll()) != null; ) {
            discardAccepted(item);
        }
        stopWaiting();
        classifyInbox();
    }

    @Override
    void release() {
        super.release();
        if (closingError != null) {
            dropError(closingError);
        }
    }

    private void discardAccepted(Object item) {
        discard(item);
        countSettled();
    }

    private void publishAwaited() {
        awaited.setRelease(closed || isStopped() ? -1 : rules.awaited());
    }

    private void countSettled() {
        settled.setRelease(settled.getPlain() + 1);
    }

    @Override
    public Set<Metric> metrics() {
        return METRICS;
    }

    @Override
    public long read(Metric metric) {
        return switch (metric) {
            case CAPACITY -> 2L * window;
            case HELD -> Math.max(0, arrived.getVolatile() - settled.getVolatile());
            case AWAITED -> awaited.getVolatile();
            default -> super.read(metric);
        };
    }
}
