package io.ringflow.ipc.internal;

import io.ringflow.ring.EnqueueResult;
import io.ringflow.stream.internal.flow.IntoStage;
import io.ringflow.stream.internal.flow.Outlet;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A free lane as the target of {@code into}. The stage's drain guard makes it the writer's one user. */
public final class LaneTarget implements IntoStage.Target<byte[]> {
    private final Attachment ring;

    /** Covers a store, and no user code, so that a cancel can free the lane at once. */
    private final Object storing = new Object();

    /** Null until a lane is taken. */
    private volatile @Nullable LaneWriter writer;

    /** Owned by the guard. */
    private @Nullable BackgroundWaiter waiter;

    /** Whether it waits for room, or for low water. Written under the guard. */
    private volatile boolean waiting;

    public LaneTarget(Attachment ring) {
        this.ring = ring;
    }

    @Override
    public void open(Outlet<?> stage, Runnable resume) {
        LaneWriter lane = ring.writer(evicted -> {
            // The lane must be free when the ring's close returns, even if another thread is still stopping the stage.
            if (!stage.tryFail(ring.closedError())) {
                vacate(evicted);
            }
        });
        waiter = new BackgroundWaiter(stage, lane, () -> waiting, resume);
        writer = lane;
    }

    private LaneWriter lane() {
        return Objects.requireNonNull(writer);
    }

    @Override
    public void check(byte[] message) {
        lane().checkLength(message.length);
    }

    @Override
    public void update() {
        if (waiting) {
            setWaiting(!lane().getAsBoolean());
        }
    }

    private void setWaiting(boolean isWaiting) {
        waiting = isWaiting;
        Objects.requireNonNull(waiter).watch();
    }

    @Override
    public boolean wantsItem() {
        return !waiting;
    }

    @Override
    public IntoStage.Put put(byte[] message) {
        if (waiting) {
            return IntoStage.Put.WAITING;
        }
        LaneWriter lane = lane();
        EnqueueResult result = offer(lane, message);
        if (result == EnqueueResult.FULL) {
            lane.awaitRoomFor(message.length);
            setWaiting(true);
            return IntoStage.Put.WAITING;
        }
        if (result == EnqueueResult.HIGH_WATER) {
            lane.awaitLowWater();
            setWaiting(true);
        }
        return IntoStage.Put.STORED;
    }

    /** The watermarks' listener is user code, and so runs outside the lock. */
    private EnqueueResult offer(LaneWriter lane, byte[] message) {
        lane.reviewWater();
        boolean stored;
        synchronized (storing) {
            stored = !lane.isClosed() && lane.store(message);
        }
        return lane.resultOf(stored);
    }

    @Override
    public IntoStage.Put withdraw() {
        return IntoStage.Put.REFUSED;
    }

    @Override
    public boolean isFinished(boolean sourceDone) {
        if (sourceDone) {
            lane().checkReachable();
        }
        return sourceDone;
    }

    @Override
    public void stop() {
        LaneWriter lane = writer;
        if (lane != null) {
            vacate(lane);
        }
    }

    private void vacate(LaneWriter lane) {
        synchronized (storing) {
            lane.vacate();
        }
    }

    @Override
    public void close() {
        LaneWriter lane = writer;
        if (lane != null) {
            lane.close();
        }
    }
}
