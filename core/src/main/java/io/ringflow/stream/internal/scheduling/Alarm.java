package io.ringflow.stream.internal.scheduling;

import io.ringflow.internal.spi.TaskScheduler;
import java.time.Duration;
import java.util.OptionalLong;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** One subscription's timeout, of which at most one is pending. Owned by the drain guard. */
public final class Alarm implements TaskOwner {
    private final TaskScheduler timer;
    private final Runnable onRing;
    private final Runnable onDrop;
    private final TaskWatch watch;

    private volatile @Nullable Setting setting;

    /** Both actions are to drain: after the alarm has rung, or a timer that was shut down has dropped it. */
    public Alarm(TaskScheduler timer, Runnable onRing, Runnable onDrop) {
        this.timer = timer;
        this.onRing = onRing;
        this.onDrop = onDrop;
        watch = new TaskWatch(timer, this);
    }

    /** Caps the wait at half the range of a long, which is over a century, so that differences of times cannot overflow. */
    public static long nanosOf(Duration wait) {
        return Math.min(TimeUnit.NANOSECONDS.convert(wait), Long.MAX_VALUE / 2);
    }

    public long now() {
        return timer.nanoTime();
    }

    /** Sets it to ring some time after a stamp, unless it is set already. Throws what the scheduler throws. */
    public void set(long stamp, long nanosAfter) {
        if (setting == null) {
            Setting next = new Setting(stamp);
            watch.submitted();
            next.cancel = timer.schedule(next, Math.max(0, nanosAfter - (now() - stamp)));
            setting = next;
        } else if (timer.isShutDown()) {
            throw new RejectedExecutionException("The timer was shut down before its alarm rang");
        }
    }

    /** Any thread may ask. */
    public boolean hasRung() {
        Setting current = setting;
        return current != null && current.spent.get();
    }

    /** If it has rung, unsets it, and returns the stamp that it was set with. */
    public OptionalLong takeRung() {
        Setting current = setting;
        if (current == null || !current.spent.get()) {
            return OptionalLong.empty();
        }
        setting = null;
        return OptionalLong.of(current.stamp);
    }

    /** Has the timer's thread drain again, in a task of its own. Any thread may ask. Throws what the scheduler throws. */
    public void ringAgain() {
        watch.submitted();
        timer.schedule(
                () -> {
                    watch.started();
                    onRing.run();
                },
                0);
    }

    /** Cancelling a Reactor task interrupts it, so an alarm that has begun to ring is left alone. */
    public void unset() {
        Setting current = setting;
        setting = null;
        if (current != null && current.trySpend()) {
            current.cancel.run();
        }
    }

    /** The stream ends only if it still needs the alarm, which the drain finds out. */
    @Override
    public void rejected(Throwable rejection) {
        onDrop.run();
    }

    public void release() {
        watch.close();
    }

    private final class Setting implements Runnable {
        private final long stamp;
        private final AtomicBoolean spent = new AtomicBoolean();
        private Runnable cancel = () -> {};

        Setting(long stamp) {
            this.stamp = stamp;
        }

        boolean trySpend() {
            boolean first = spent.compareAndSet(false, true);
            if (first) {
                watch.started();
            }
            return first;
        }

        @Override
        public void run() {
            if (trySpend()) {
                onRing.run();
            }
        }
    }
}
