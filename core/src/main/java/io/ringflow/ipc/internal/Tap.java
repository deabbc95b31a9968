package io.ringflow.ipc.internal;

import io.ringflow.internal.timing.TimeSlice;
import io.ringflow.monitor.Metric;
import io.ringflow.stream.internal.flow.Emitter;
import io.ringflow.stream.internal.flow.Host;
import io.ringflow.stream.internal.flow.HostedSubscriber;
import io.ringflow.stream.internal.flow.Outlet;
import io.ringflow.stream.internal.flow.PlainHost;
import io.ringflow.stream.internal.scheduling.Workers;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;

/** The reader's end as a subscription. It takes a message only against demand, so the ring is the only buffer. */
public final class Tap extends Outlet<byte[]> {
    private final Attachment ring;
    private final Emitter emitter;

    /** Guards the reader's calls, and never user code, so that a cancel can free the seat at once. */
    private final Object lock = new Object();

    /** The thread that is passing a message on. Guarded by the lock. */
    private @Nullable Thread emitting;

    // Set before the subscriber has this, unless the seat was refused.
    private volatile @Nullable RingReader reader;
    private @Nullable Sentry sentry;

    /** Whether the emitter has run dry, or has yet to run. */
    private volatile boolean idle = true;

    private Tap(Attachment ring, Host host, Workers workers) {
        super(host);
        this.ring = ring;
        emitter = new TapEmitter(workers);
    }

    public static Publisher<byte[]> publisher(Attachment ring, Executor executor) {
        return subscriber -> {
            HostedSubscriber<? super byte[]> hosted =
                    Objects.requireNonNull(subscriber, "subscriber") instanceof HostedSubscriber<? super byte[]> guest
                            ? guest
                            : null;
            Tap tap = hosted != null
                    ? new Tap(ring, hosted.host(), Objects.requireNonNull(hosted.workers()))
                    : new Tap(ring, new PlainHost(), Workers.of(executor));
            tap.takeSeat();
            tap.subscribe(subscriber, tap, hosted != null ? hosted.tryOnNext() : null);
        };
    }

    private void takeSeat() {
        try {
            RingReader seat = ring.reader(holder -> tryFail(ring.closedError()));
            sentry = new Sentry(this, seat, () -> idle && canEmit(), emitter::signal);
            reader = seat;
            if (isStopped()) {
                halt();
            }
        } catch (RuntimeException refusal) {
            tryFail(refusal);
        }
    }

    @Override
    protected void signal() {
        if (!isStopped()) {
            emitter.signal();
            Objects.requireNonNull(sentry).watch();
        }
    }

    @Override
    protected boolean advance(TimeSlice slice) {
        boolean over = false;
        for (byte[] message; (message = take(!over)) != null; over = slice.emitted()) {
            emit(message);
        }
        return over;
    }

    private byte @Nullable [] take(boolean another) {
        synchronized (lock) {
            emitting = null;
            byte[] message = isStopped() ? null : Objects.requireNonNull(reader).take(another && canEmit());
            emitting = message != null ? Thread.currentThread() : null;
            return message;
        }
    }

    /**
     * A stop from within {@code onNext} finishes that message, since the subscriber has it. One from elsewhere must
     * not: the message may be on its way to an operator that has ended, or the process may end before it is handled.
     */
    @Override
    protected void halt() {
        synchronized (lock) {
            RingReader seat = reader;
            if (seat != null && !seat.isClosed()) {
                if (emitting == Thread.currentThread()) {
                    seat.take(false);
                }
                seat.close();
            }
        }
    }

    @Override
    protected void discardHeld() {}

    @Override
    protected void release() {
        emitter.crew().close();
    }

    @Override
    public Set<Metric> metrics() {
        return Set.of();
    }

    @Override
    public long read(Metric metric) {
        return metric == Metric.AWAITED ? -1 : 0;
    }

    private final class TapEmitter extends Emitter {
        TapEmitter(Workers workers) {
            super(Tap.this, workers);
        }

        @Override
        protected boolean hasItem() {
            return Objects.requireNonNull(reader).getAsBoolean();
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
            return super.step(slice);
        }

        @Override
        public void beforeIdle() {
            idle = true;
            Objects.requireNonNull(sentry).watch();
        }
    }
}
