package io.ringflow.ipc.internal;

import io.ringflow.internal.spi.StageContext;
import io.ringflow.internal.spi.TaskScheduler;
import io.ringflow.internal.timing.TimeSlice;
import io.ringflow.monitor.Metric;
import io.ringflow.stream.internal.flow.Emitter;
import io.ringflow.stream.internal.flow.Outlet;
import io.ringflow.stream.internal.scheduling.WorkerGroup;
import java.io.UncheckedIOException;
import java.util.Objects;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Subscriber;

/**
 * A subscription that has the reader's seat until it stops, and drains on one worker. It takes one message at a time,
 * so the ring is the only buffer. A subclass says when it wants a message, and when that is finished.
 */
public abstract class ReaderSubscription extends Outlet<byte[]> {
    /** How long a lane that was empty may go unseen beside busy ones. A look at 1,024 takes a fiftieth of this. */
    private static final long QUIET_LANE_NANOS = 500_000;

    private final Attachment ring;
    private final Emitter emitter;

    /** Guards the reader's calls, and never user code, so that a stop can free the seat at once. */
    private final Object lock = new Object();

    // Set before the subscriber has this, unless the seat was refused.
    private volatile @Nullable RingReader reader;
    private @Nullable BackgroundWaiter waiter;

    /** Whether the emitter has run dry, or has yet to run. */
    private volatile boolean idle = true;

    protected ReaderSubscription(Attachment ring, StageContext context) {
        super(context);
        this.ring = ring;
        emitter = new ReaderEmitter(Objects.requireNonNull(context.scheduler()));
    }

    /** Takes the seat, or else fails, and attaches the subscriber as {@link Outlet#subscribe} does. */
    public final void start(Subscriber<? super byte[]> subscriber, @Nullable Predicate<byte[]> tryOnNext) {
        try {
            RingReader seat = ring.reader(holder -> evict());
            waiter = new BackgroundWaiter(this, seat, () -> idle && wantsMessage(), emitter::signal);
            reader = seat;
            if (isStopped()) {
                stopInput();
            }
        } catch (RuntimeException refusal) {
            tryFail(refusal);
        }
        subscribe(subscriber, this, tryOnNext);
    }

    /** The seat is free when the ring's close returns, even if another thread stopped this and has yet to call stopInput. */
    private void evict() {
        if (!tryFail(ring.closedError())) {
            leaveSeat(false);
        }
    }

    protected final WorkerGroup workers() {
        return emitter.workers();
    }

    /** Any thread may ask. Whoever makes it true must then {@link #signal}. */
    protected boolean wantsMessage() {
        return canEmit();
    }

    /** Finishes the message that it last returned, unless this has stopped. Then takes another, if asked and able. */
    protected final byte @Nullable [] take(boolean another) {
        synchronized (lock) {
            return isStopped() ? null : Objects.requireNonNull(reader).take(another && wantsMessage());
        }
    }

    /**
     * An emitter that is not idle has yet to set {@code idle} and look again, and so sees what the caller wrote. A
     * message that is there stays until the emitter takes it, so the waiter is needed only if there is none.
     */
    @Override
    protected final void signal() {
        if (!idle || !wantsMessage()) {
            return;
        }
        if (Objects.requireNonNull(reader).getAsBoolean()) {
            emitter.signal();
        } else {
            Objects.requireNonNull(waiter).watch();
        }
    }

    /** It is called more than once, perhaps by two threads at a time. */
    @Override
    protected void stopInput() {
        leaveSeat(false);
    }

    /** A message that is taken and not finished stays in the ring, for the next reader. */
    final void leaveSeat(boolean finishMessage) {
        RingReader seat = reader;
        if (seat == null) {
            return;
        }
        try {
            synchronized (lock) {
                try {
                    if (finishMessage && !seat.isClosed()) {
                        seat.take(false);
                    }
                } finally {
                    seat.close();
                }
            }
        } catch (UncheckedIOException seatLost) {
            dropError(seatLost);
        }
    }

    @Override
    protected final void discardHeld() {}

    /** The thread that stopped this may have yet to call stopInput, and whoever hears of the end may want the seat at once. */
    @Override
    protected final void release() {
        stopInput();
        workers().close();
    }

    @Override
    public final Set<Metric> metrics() {
        return Set.of();
    }

    @Override
    public final long read(Metric metric) {
        return metric == Metric.AWAITED ? -1 : 0;
    }

    private final class ReaderEmitter extends Emitter {
        /** When all lanes were last let in. It passes from task to task through the scheduler. */
        private long allLanesAt = System.nanoTime();

        ReaderEmitter(TaskScheduler scheduler) {
            super(ReaderSubscription.this, scheduler);
        }

        @Override
        protected boolean hasItem() {
            return wantsMessage() && Objects.requireNonNull(reader).getAsBoolean();
        }

        @Override
        protected boolean isExhausted() {
            return false;
        }

        @Override
        public boolean step(TimeSlice slice) {
            if (idle) {
                idle = false;
            }
            includeAllLanesIfDue();
            return super.step(slice);
        }

        /** The reader counts turns, and a slow subscriber makes those long. A slow message also ends its step. */
        private void includeAllLanesIfDue() {
            long now = System.nanoTime();
            if (now - allLanesAt >= QUIET_LANE_NANOS) {
                allLanesAt = now;
                synchronized (lock) {
                    Objects.requireNonNull(reader).includeAllLanes();
                }
            }
        }

        @Override
        public void beforeIdle() {
            idle = true;
            Objects.requireNonNull(waiter).watch();
        }
    }
}
