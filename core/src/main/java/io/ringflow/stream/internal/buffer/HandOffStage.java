package io.ringflow.stream.internal.buffer;

import io.ringflow.internal.Handles;
import io.ringflow.internal.spi.StageContext;
import io.ringflow.internal.spi.TaskScheduler;
import io.ringflow.internal.timing.SourceTimeSlice;
import io.ringflow.internal.timing.TimeSlice;
import io.ringflow.stream.internal.flow.Emitter;
import io.ringflow.stream.internal.scheduling.Work;
import io.ringflow.stream.internal.scheduling.WorkerGroup;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * {@code publishOn} and {@code burstsOn}: a buffer that one worker emits from.
 *
 * <p>That worker does not request, since a source that blocked there would hold up the items in the backlog. A second
 * worker does, unless it can get no thread. But waking it costs more than a refill of cheap items, so a source that is
 * <em>streaming</em> makes the requests on its own thread, from {@code onNext}.
 *
 * <p>When a full scheduler refuses either worker, the other does its work.
 */
public class HandOffStage<T, R> extends BufferStage<T, R> {
    private static final VarHandle FEEDER = Handles.field(MethodHandles.lookup(), "feeder", WorkerGroup.class);

    final Emitter emitter;
    final TaskScheduler scheduler;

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
    private @Nullable SourceTimeSlice timeSlice;
    private long restUntil;
    private long countAtLastSpin;

    @SuppressWarnings("this-escape") // The emitter runs only once it is woken.
    public HandOffStage(StageContext context, Buffering<T, R> buffering) {
        super(context, buffering);
        scheduler = Objects.requireNonNull(context.scheduler());
        emitter = new EmitJob(scheduler);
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
        boolean spent = count == input.requested();
        if (level.mayCross(count)) {
            pause.settle();
        }
        if (count > restUntil && (spent || isRequestDue()) && !input.isRequesting()) {
            if (emitter.workers().sharesThread() || emitter.workers().runsInline()) {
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
        if (timeSlice == null) {
            timeSlice = new SourceTimeSlice();
        }
        SourceTimeSlice current = timeSlice;
        if (!streaming) {
            current.begin(count);
            streaming = true;
        } else if (current.isOver(count)) {
            // Let the source use up what it asked for, so that it returns and hands its own thread back.
            restUntil = input.requested();
            stopStreaming();
            return;
        }
        if (spent && !isRequestDue() && canEmit()) {
            current.spinForDemand((int) Math.min(marks.high(), count - countAtLastSpin), this::isRequestDue);
            countAtLastSpin = count;
        }
        if (requestMore() == 0 || input.arrived() == input.requested()) {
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

    /** A group that is made too late to be closed is never woken, as no request is due after a stop. */
    private WorkerGroup feeder() {
        if (feeder == null) {
            FEEDER.compareAndSet(this, null, WorkerGroup.borrowing(scheduler, this, 1, FeedJob::new));
        }
        return Objects.requireNonNull(feeder);
    }

    /** A full elastic pool may have queued the feeder behind a stranger's blocked task, or have refused it. */
    private boolean isFeederHeldUp() {
        WorkerGroup workers = feeder;
        return workers != null && (workers.isOverdue() || workers.wasRefused());
    }

    @Override
    public final boolean hasLoop() {
        WorkerGroup workers = feeder;
        return emitter.workers().hasLoop() || (workers != null && workers.hasLoop());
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
        emitter.workers().close();
        WorkerGroup workers = feeder;
        if (workers != null) {
            workers.close();
        }
    }

    private final class FeedJob implements Work {
        @Override
        public boolean step(TimeSlice slice) {
            // The scheduler may have room for the emitter by now.
            if (isEmitterRefused() && !emitter.workers().wakeOne() && isEmitterRefused()) {
                feederDrains = true;
                drain(slice);
                feederDrains = false;
                // An emitter that got its thread meanwhile has gone idle again.
                emitter.signal();
                return true;
            }
            return requestMore(feeder(), slice);
        }

        @Override
        public boolean hasWork() {
            return isRequestDue(feeder()) || isEmitterRefused();
        }

        private boolean isEmitterRefused() {
            return emitter.workers().wasRefused() && emitter.hasWork();
        }
    }

    private final class EmitJob extends Emitter {
        EmitJob(TaskScheduler scheduler) {
            super(HandOffStage.this, scheduler);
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
            return unfinished || (isFeederHeldUp() && requestMore(feeder(), slice));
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
