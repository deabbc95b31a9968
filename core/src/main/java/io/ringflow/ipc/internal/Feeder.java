package io.ringflow.ipc.internal;

import io.ringflow.internal.timing.TimeSlice;
import io.ringflow.monitor.Metric;
import io.ringflow.ring.EnqueueResult;
import io.ringflow.stream.internal.flow.Stage;
import io.ringflow.stream.internal.flow.StageContext;
import io.ringflow.stream.internal.scheduling.WorkerGroup;
import io.ringflow.stream.internal.scheduling.Workers;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * A lane as a stage that emits nothing but its end. It asks for the next message once the last is stored, so that the
 * lane is the only buffer. The drain guard makes it the writer's one user.
 */
public final class Feeder extends Stage<byte[], byte[]> {
    private static final Set<Metric> METRICS = Set.of(Metric.CAPACITY, Metric.HELD, Metric.DISCARDED);

    private final Attachment ring;
    private final WorkerGroup crew;

    /** Covers a store, and no user code, so that a cancel can free the lane at once. */
    private final Object storing = new Object();

    /** Set by the first drain. */
    private volatile @Nullable LaneWriter writer;

    /** Owned by the guard. */
    private @Nullable BackgroundWaiter sentry;

    /** The message that has yet to be stored. The source's thread sets it, and the guard's holder clears it. */
    private final AtomicReference<byte @Nullable []> pending = new AtomicReference<>();

    /** Whether it waits for room, or for low water. Written under the guard. */
    private volatile boolean waiting;

    @SuppressWarnings("this-escape") // The crew runs its job only once it is woken.
    public Feeder(Attachment ring, StageContext host, Workers workers) {
        super(host);
        this.ring = ring;
        crew = newFeedingCrew(workers, this::crew);
    }

    @Override
    protected long toRequest(long requestedSoFar) {
        // The drain says that it waits before it counts the message.
        long stored = cursors.emitted();
        return waiting || writer == null ? 0 : stored + 1 - requestedSoFar;
    }

    @Override
    protected void accept(byte[] message, long position) {
        try {
            Objects.requireNonNull(writer).checkLength(message.length);
        } catch (IllegalArgumentException tooLong) {
            refuse(message, tooLong);
            return;
        }
        cursors.releaseArrived(position + 1);
        pending.set(message);
        Drain drain = drain(TimeSlice.ENDLESS);
        if (drain != Drain.DELEGATED && feed() > 0) {
            wakeIfDue();
        }
    }

    @Override
    protected void signal() {
        if (drain(TimeSlice.ENDLESS) != Drain.DELEGATED) {
            wakeIfDue();
        }
    }

    private void wakeIfDue() {
        if (isRequestDue(crew)) {
            crew.wakeOne();
        }
    }

    @Override
    protected boolean advance(TimeSlice slice) {
        LaneWriter lane = writer != null ? writer : takeLane();
        if (waiting && lane.getAsBoolean()) {
            waiting = false;
        }
        byte[] message = pending.get();
        if (message != null && !waiting) {
            store(lane, message);
        }
        if (isSourceDone() && pending.get() == null) {
            lane.checkReachable();
            finish(takeSourceError());
        } else if (waiting) {
            Objects.requireNonNull(sentry).watch();
        }
        return false;
    }

    private LaneWriter takeLane() {
        LaneWriter lane = ring.writer(this::evict);
        sentry = new BackgroundWaiter(this, lane, () -> waiting, () -> host.inContext(this::signal));
        writer = lane;
        return lane;
    }

    /** The lane is free when the ring's close returns, even if another thread stopped this and has yet to halt it. */
    private void evict(LaneWriter lane) {
        if (!tryFail(ring.closedError())) {
            vacate(lane);
        }
    }

    private void vacate(LaneWriter lane) {
        synchronized (storing) {
            lane.vacate();
        }
    }

    private void store(LaneWriter lane, byte[] message) {
        lane.reviewWater();
        boolean stored;
        synchronized (storing) {
            stored = !lane.isClosed() && lane.store(message);
        }
        EnqueueResult result = lane.resultOf(stored);
        if (result == EnqueueResult.FULL) {
            lane.awaitRoomFor(message.length);
            waiting = true;
            return;
        }
        if (result == EnqueueResult.HIGH_WATER) {
            lane.awaitLowWater();
            waiting = true;
        }
        pending.lazySet(null);
        cursors.releaseEmitted(cursors.arrived());
    }

    @Override
    protected void halt() {
        LaneWriter lane = writer;
        if (lane != null) {
            vacate(lane);
        }
        super.halt();
    }

    @Override
    protected void discardHeld() {
        byte[] message = pending.getAndSet(null);
        if (message != null) {
            discard(message);
        }
    }

    @Override
    protected void release() {
        super.release();
        crew.close();
        LaneWriter lane = writer;
        if (lane != null) {
            lane.close();
        }
    }

    @Override
    public Set<Metric> metrics() {
        return METRICS;
    }

    @Override
    public long read(Metric metric) {
        return switch (metric) {
            case CAPACITY -> 1;
            case HELD -> pending.get() != null ? 1 : 0;
            default -> super.read(metric);
        };
    }

    private WorkerGroup crew() {
        return crew;
    }
}
