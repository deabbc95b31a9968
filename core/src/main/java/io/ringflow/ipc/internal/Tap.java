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

    /**
     * Guards the reader's calls, and never user code. So a cancel can free the seat at once, even from within {@code onNext},
     * and whoever hears of the end may read again.
     */
    private final Object lock = new Object();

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
            RingReader seat = ring.reader(() -> tryFail(ring.closedError()));
            sentry = new Sentry(this, seat, () -> idle && canEmit(), emitter::signal);
            reader = seat;
        } catch (RuntimeException refusal) {
            tryFail(refusal);
        }
    }

    @Override
    protected void signal() {
        emitter.signal();
        Objects.requireNonNull(sentry).watch();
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
            RingReader seat = reader;
            return seat == null || seat.isClosed() ? null : seat.take(another && canEmit());
        }
    }

    /** A message that was taken is the subscriber's by now, or is about to be. */
    @Override
    protected void halt() {
        synchronized (lock) {
            RingReader seat = reader;
            if (seat != null) {
                try {
                    take(false);
                } catch (IllegalStateException closedMeanwhile) {
                    // Then the message is delivered again.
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
