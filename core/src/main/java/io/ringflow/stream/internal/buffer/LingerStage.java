package io.ringflow.stream.internal.buffer;

import io.ringflow.internal.spi.StageContext;
import io.ringflow.stream.internal.scheduling.Alarm;
import java.util.List;
import java.util.OptionalLong;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.jspecify.annotations.Nullable;

/**
 * {@code burstsOn} with a linger: a list that is not full waits for its first item's deadline.
 *
 * <p>The clock costs as much as an item, so the source's thread works out where lists will begin, and stamps only those
 * items. If a drain takes a list just as one more item joins it, that item has no stamp, and goes by the one before: it
 * may leave early, but never late. An alarm is left to ring when its list fills, so no list sets more than one.
 */
public final class LingerStage<T> extends HandOffStage<T, List<T>> {
    private final int maxCount;
    private final long maxWeight;
    private final long linger;
    private final Alarm alarm;
    private final Queue<Stamp> stamps = new ConcurrentLinkedQueue<>();

    // Owned by the source's thread.
    private long listStart;
    private long listWeight;

    /** When the first item that is held arrived. Owned by the guard. */
    private long since;

    /** The first position of the list that the alarm is set for. Written under the guard, and at a drop. */
    private volatile long waitingAt = -1;

    private record Stamp(long position, long time) {}

    public LingerStage(StageContext context, Buffering<T, List<T>> buffering, BurstLimits<? super T> bursts) {
        super(context, buffering);
        maxCount = bursts.maxCount();
        maxWeight = bursts.maxWeight();
        linger = Alarm.nanosOf(bursts.linger());
        alarm = new Alarm(scheduler.timer(), this::signal, this::alarmDropped);
    }

    /** The drain then sets the alarm again, if it still needs one, and so finds that the timer is gone. */
    private void alarmDropped() {
        waitingAt = -1;
        signal();
    }

    @Override
    void store(T item, long position, int weight) {
        if (position == output.emitted() || position - listStart == maxCount || listWeight + weight > maxWeight) {
            listStart = position;
            listWeight = 0;
            stamps.add(new Stamp(position, alarm.now()));
        }
        if (weight > 0) {
            listWeight += weight;
        }
        super.store(item, position, weight);
    }

    /** Most items only join a list, and are worth no task. */
    @Override
    boolean tellEmitter(long count) {
        return count - 1 == listStart ? emitter.itemStored() : emitter.itemStoredQuietly();
    }

    @Override
    boolean isReady() {
        return backlog.hasItem() && (waitingAt != output.emitted() || needsNoWait() || alarm.hasRung());
    }

    private boolean needsNoWait() {
        return backlog.size() >= maxCount
                || (backlog.weights != null && backlog.weights.held() >= maxWeight)
                || isSourceDone()
                || level.isPaused();
    }

    @Override
    @Nullable
    List<T> take() {
        if (!backlog.hasItem()) {
            return null;
        }
        for (Stamp stamp; (stamp = stamps.peek()) != null && stamp.position() <= output.emitted(); stamps.remove()) {
            since = stamp.time();
        }
        if (needsNoWait() || hasWaited()) {
            return super.take();
        }
        await();
        return null;
    }

    /** The alarm is the authority: its executor's clock need not be ours. */
    private boolean hasWaited() {
        OptionalLong rung = alarm.takeRung();
        long now = alarm.now();
        if (now - since < linger && (rung.isEmpty() || rung.getAsLong() - since < 0)) {
            return false;
        }
        since = now;
        return true;
    }

    private void await() {
        try {
            alarm.set(since, linger);
            waitingAt = output.emitted();
        } catch (RuntimeException rejection) {
            rejected(rejection);
        }
    }

    @Override
    protected void release() {
        super.release();
        alarm.unset();
        alarm.release();
    }
}
