package io.ringflow.stream.internal.buffer;

import io.ringflow.internal.Handles;
import io.ringflow.internal.timing.SourceTimeSlice;
import io.ringflow.internal.timing.TimeSlice;
import io.ringflow.stream.internal.flow.Emitter;
import io.ringflow.stream.internal.flow.StageContext;
import io.ringflow.stream.internal.scheduling.Work;
import io.ringflow.stream.internal.scheduling.WorkerGroup;
import io.ringflow.stream.internal.scheduling.Workers;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * {@code publishOn} and {@code burstsOn}: a buffer that one lane emits from.
 *
 * <p>That lane does not request, since a source that blocked there would hold up the items in the backlog. A second
 * lane does, unless it can get no thread. But waking it costs more than a refill of cheap items, so a source that is
 * <em>streaming</em> makes the requests on its own thread, from {@code onNext}.
 *
 * <p>When a full scheduler refuses either lane, the other does its work.
 */
public class HandOffStage<T, R> extends BufferStage<T, R> {
    private static final VarHandle FEEDER = Handles.field(MethodHandles.lookup(), "feeder", WorkerGroup.class);

    final Emitter emitter;
    private final Workers workers;

    /** Made when the first refill is due, which for a short stream is never. Set once. */
    private volatile @Nullable WorkerGroup feeder;

    /**
     * Set by the source's thread while it undertakes to look for a due request with each item. It clears the flag, and
     * looks once more, before it leaves with nothing outstanding. If it just falls quiet, the emitter's going idle
     * makes up for it.
     */
    private volatile boolean streaming;

    /** Set while the feeder drains in the emitter's place. Only the one that drains can tell whether an item is ready. */
    private volatile boolean feederDrains;

    // Owned by the source's thread.
    private @Nullable SourceTimeSlice streak;
    private long restUntil;
    private long countAtLastLinger;

    @SuppressWarnings("this-escape") // The emitter runs only once it is woken.
    public HandOffStage(StageContext host, Workers workers, Buffering<T, R> buffering) {
        super(host, buffering);
        this.workers = workers;
        emitter = new EmitJob(workers);
    }

    @Override
    boolean feedsWhileDraining() {
        return true;
    }

    @Override
    protected void signal() {
        emitter.signal();
    }

    /** Returns false if the stage had stopped. */
    boolean tellEmitter(long count) {
        return emitter.itemStored();
    }

    /** Returns whether a drain with demand would get somewhere. Any thread may ask. */
    boolean isReady() {
        return backlog.hasItem();
    }

    @Override
    void arrivedUpTo(long count) {
        if (!tellEmitter(count)) {
            return;
        }
        boolean spent = count == cursors.requested();
        if (level.mayCross(count)) {
            pause.settle();
        }
        if (count > restUntil && (spent || isRequestDue()) && !cursors.isRequesting()) {
            if (emitter.crew().sharesThread() || emitter.crew().runsInline()) {
                // This may be inside the drain, and a spin here would only keep the emitter waiting.
                stopStreaming();
            } else {
                feedFromSource(count, spent);
            }
        } else if (spent && streaming) {
            stopStreaming();
        }
    }

    private void feedFromSource(long count, boolean spent) {
        if (streak == null) {
            streak = new SourceTimeSlice();
        }
        SourceTimeSlice current = streak;
        if (!streaming) {
            current.begin(count);
            streaming = true;
        } else if (current.isOver(count)) {
            // Let the source use up what it asked for, so that it returns and hands its own thread back.
            restUntil = cursors.requested();
            stopStreaming();
            return;
        }
        if (spent && !isRequestDue() && canEmit()) {
            current.linger((int) Math.min(marks.high(), count - countAtLastLinger), this::isRequestDue);
            countAtLastLinger = count;
        }
        if (feed() == 0 || cursors.arrived() == cursors.requested()) {
            stopStreaming();
        } else {
            // The emitter may have made another grant, and gone idle, while we were feeding.
            wakeFeeder();
        }
    }

    private void stopStreaming() {
        streaming = false;
        wakeFeeder();
    }

    private void wakeFeeder() {
        if (isRequestDue() && isRequestDue(feeder()) && !feeder().wakeOne() && isFeederHeldUp()) {
            emitter.signal();
        }
    }

    /** A crew that is made too late to be closed is never woken, as no request is due after a stop. */
    private WorkerGroup feeder() {
        if (feeder == null) {
            FEEDER.compareAndSet(this, null, WorkerGroup.borrowing(workers, this, 1, FeedJob::new));
        }
        return Objects.requireNonNull(feeder);
    }

    /** A full elastic pool may have queued the feeder behind a stranger's blocked task, or have refused it. */
    private boolean isFeederHeldUp() {
        WorkerGroup crew = feeder;
        return crew != null && (crew.isOverdue() || crew.wasRefused());
    }

    @Override
    public final boolean hasLane() {
        WorkerGroup crew = feeder;
        return emitter.crew().hasLane() || (crew != null && crew.hasLane());
    }

    @Override
    protected final @Nullable Object newestItem() {
        return backlog.peekNewest();
    }

    /** The subscribing thread may have been feeding when the emitter made a grant. */
    @Override
    protected void firstRequestMade() {
        wakeFeeder();
    }

    @Override
    public void overdue() {
        wakeFeeder();
    }

    @Override
    protected void release() {
        super.release();
        emitter.crew().close();
        WorkerGroup crew = feeder;
        if (crew != null) {
            crew.close();
        }
    }

    private final class FeedJob implements Work {
        @Override
        public boolean step(TimeSlice slice) {
            // The scheduler may have room for the emitter by now.
            if (isEmitterRefused() && !emitter.crew().wakeOne() && isEmitterRefused()) {
                feederDrains = true;
                drain(slice);
                feederDrains = false;
                // An emitter that got its thread meanwhile has gone idle again.
                emitter.signal();
                return true;
            }
            return feed(feeder(), slice);
        }

        @Override
        public boolean hasWork() {
            return isRequestDue(feeder()) || isEmitterRefused();
        }

        private boolean isEmitterRefused() {
            return emitter.crew().wasRefused() && emitter.hasWork();
        }
    }

    private final class EmitJob extends Emitter {
        EmitJob(Workers workers) {
            super(HandOffStage.this, workers);
        }

        @Override
        protected boolean hasItem() {
            return isReady();
        }

        @Override
        protected boolean isExhausted() {
            return HandOffStage.this.isExhausted();
        }

        @Override
        public boolean step(TimeSlice slice) {
            boolean unfinished = super.step(slice);
            if (!streaming || slice.isOver()) {
                wakeFeeder();
            }
            return unfinished || (isFeederHeldUp() && feed(feeder(), slice));
        }

        @Override
        public boolean hasWork() {
            return (super.hasWork() && !feederDrains) || (isFeederHeldUp() && isRequestDue(feeder()));
        }

        @Override
        public void beforeIdle() {
            wakeFeeder();
        }
    }
}
