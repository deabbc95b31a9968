package io.ringflow.ipc.internal;

import io.ringflow.ring.WatermarkListener;
import io.ringflow.ring.Watermarks;
import io.ringflow.ring.internal.HighWater;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;

/** High water for the writers of one {@code MappedRing}: it is high while any of their lanes is. */
public final class WritersHighWater extends HighWater {
    private static final long MAX_POLL_MILLIS = 16;

    private final Watermarks marks;
    private final AtomicInteger lanesHigh = new AtomicInteger();
    private final AtomicLong lanePauses = new AtomicLong();

    public WritersHighWater(Watermarks marks) {
        this.marks = marks;
    }

    /** Once {@code ended}, the lane counts as low, so that a paused producer offers again and gets the error. */
    LaneHighWater forLane(Lane lane, BooleanSupplier ended) {
        return new LaneHighWater(lane, ended);
    }

    long lanePauses() {
        return lanePauses.get();
    }

    @Override
    protected boolean reachedHigh() {
        return lanesHigh.get() > 0;
    }

    @Override
    protected boolean fellToLow() {
        return !reachedHigh();
    }

    @Override
    protected WatermarkListener listener() {
        return marks.listener();
    }

    /** High water for one lane. It is its own listener, and keeps {@code lanesHigh}. */
    final class LaneHighWater extends HighWater implements WatermarkListener {
        final int low = marks.low();
        final int high = marks.isNone() ? Integer.MAX_VALUE : marks.high();

        private final Lane lane;
        private final BooleanSupplier ended;

        private LaneHighWater(Lane lane, BooleanSupplier ended) {
            this.lane = lane;
            this.ended = ended;
        }

        @Override
        protected boolean reachedHigh() {
            return !ended.getAsBoolean() && lane.level() >= high;
        }

        @Override
        protected boolean fellToLow() {
            return ended.getAsBoolean() || lane.level() <= low;
        }

        @Override
        protected WatermarkListener listener() {
            return this;
        }

        @Override
        public void onHigh() {
            lanesHigh.incrementAndGet();
            WritersHighWater.this.settle();
        }

        @Override
        public void onLow() {
            lanesHigh.decrementAndGet();
            WritersHighWater.this.settle();
        }

        @Override
        protected void entered() {
            lanePauses.incrementAndGet();
            if (marks.listener() != Watermarks.none().listener()) {
                schedulePoll(pauses(), 1);
            }
        }

        /**
         * A paused writer makes no call that would notice low water, and its {@link Wakeups} allow only one sleeper. So
         * the timer polls while this {@code pause} lasts, and leaves the listener, which is user code, to another
         * thread.
         */
        private void schedulePoll(long pause, long millis) {
            if (isHigh() && pauses() == pause) {
                var unused = Daemons.TIMER.schedule(() -> poll(pause, millis), millis, TimeUnit.MILLISECONDS);
            }
        }

        private void poll(long pause, long millis) {
            Runnable again = () -> schedulePoll(pause, Math.min(MAX_POLL_MILLIS, 2 * millis));
            if (isHigh() && fellToLow()) {
                Daemons.BLOCKING.execute(() -> {
                    settle();
                    again.run();
                });
            } else {
                again.run();
            }
        }
    }
}
