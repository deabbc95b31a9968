package io.ringflow.stream.internal;

import io.ringflow.ring.Watermarks;
import java.util.List;
import java.util.function.BooleanSupplier;

/**
 * {@code publishOn} and {@code burstsOn}: a buffer that one lane emits from.
 *
 * <p>That lane never requests, since a source that blocked there would hold up the items in the ring. A second lane
 * does. But waking it costs more than a refill of cheap items, so a source that is <em>streaming</em> makes the
 * requests on its own thread, from {@code onNext}, and spins briefly for one when it runs out of demand.
 */
final class HandOffStage<T, R> extends BufferStage<T, R> {
    /** How long the source's thread is kept going. Restarting it takes two wake-ups, so this is a few time slices. */
    private static final long STREAMING_NANOS = 4 * TimeSlice.LENGTH_NANOS;

    private final Crew emitter;
    private final Crew feeder;
    private final BooleanSupplier feedDue = this::isFeedDue;

    /**
     * Set by the source's thread while it undertakes to look for a due request with each item. It clears the flag, and
     * looks once more, before it leaves with nothing outstanding. If it just falls quiet, the emitter's going idle
     * makes up for it.
     */
    private volatile boolean streaming;

    // Owned by the source's thread.
    private final Linger linger = new Linger(Linger.QUICK_LOOKS);
    private long streamingSince;
    private long restUntil;

    HandOffStage(Host host, Workers workers, Watermarks marks, Portion<T, R> portion) {
        super(host, marks, portion);
        List<Workers.Worker> opened = workers.open(2);
        emitter = new Crew(opened.get(0), new EmitJob(), this);
        feeder = new Crew(opened.get(1), feedJob(), this);
    }

    @Override
    void start() {
        feed();
        wakeFeederIfDue();
    }

    @Override
    void signal() {
        if (emitter.hasIdle() && canAdvance()) {
            emitter.wakeOne();
        }
    }

    private boolean canAdvance() {
        return (canEmit() && ring.peek() != null) || (!isStopped() && isExhausted());
    }

    @Override
    void arrivedUpTo(long count) {
        if (isStopped()) {
            drain(TimeSlice.ENDLESS);
            return;
        }
        // Even without demand, so that a scheduler that has gone is noticed before the ring fills up behind it.
        emitter.itemArrived();
        boolean spent = count == requested();
        if (spent) {
            pause.settle();
        }
        if (count > restUntil && (spent || isFeedDue()) && !isFeeding()) {
            if (emitter.sharesThread()) {
                // This may be inside the drain, and a spin here would only keep the emitter waiting.
                stopStreaming();
            } else {
                feedFromSource(spent);
            }
        } else if (spent && streaming) {
            stopStreaming();
        }
    }

    private void feedFromSource(boolean spent) {
        long now = System.nanoTime();
        if (!streaming) {
            streamingSince = now;
            streaming = true;
        } else if (now - streamingSince >= STREAMING_NANOS) {
            // Let the source use up what it asked for, so that it returns and hands its own thread back.
            restUntil = requested();
            stopStreaming();
            return;
        }
        if (spent && !isFeedDue()) {
            linger.earn(ring.capacity());
            if (canEmit()) {
                linger.until(feedDue);
            }
        }
        if (feed() == 0 || arrived.getPlain() == requested()) {
            stopStreaming();
        } else {
            // The emitter may have made another grant, and gone idle, while we were feeding.
            wakeFeederIfDue();
        }
    }

    private void stopStreaming() {
        streaming = false;
        wakeFeederIfDue();
    }

    private void wakeFeederIfDue() {
        if (isFeedDue()) {
            feeder.wakeOne();
        }
    }

    @Override
    void release() {
        super.release();
        emitter.close();
        feeder.close();
    }

    private final class EmitJob implements Job {
        @Override
        public boolean step(TimeSlice slice) {
            boolean unfinished = drain(slice) == Drain.UNFINISHED;
            if (!streaming || slice.isOver()) {
                wakeFeederIfDue();
            }
            return unfinished;
        }

        @Override
        public boolean hasWork() {
            return canAdvance();
        }

        @Override
        public void beforeIdle() {
            wakeFeederIfDue();
        }
    }
}
