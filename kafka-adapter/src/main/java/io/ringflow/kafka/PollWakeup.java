package io.ringflow.kafka;

import java.time.Duration;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecords;

/**
 * Wakes the polling thread. That thread calls {@link #reset}, looks at its work, and then waits. Others change what it
 * looks at, and then {@link #ring}. So a ring either precedes the look or cuts the wait short.
 */
final class PollWakeup {
    private enum NotWaiting implements Runnable {
        AWAKE,
        SIGNALLED;

        @Override
        public void run() {}
    }

    /** The way to end the wait that is under way, if one is. */
    private final AtomicReference<Runnable> state = new AtomicReference<>(NotWaiting.AWAKE);

    @SuppressWarnings("NullAway") // The state is never null.
    void signal() {
        if (state.get() != NotWaiting.SIGNALLED) {
            state.getAndSet(NotWaiting.SIGNALLED).run();
        }
    }

    void reset() {
        state.set(NotWaiting.AWAKE);
    }

    /** A ring may come too late for this poll, and wake the consumer's next call that blocks instead. */
    ConsumerRecords<?, ?> poll(Consumer<?, ?> consumer, long nanos) {
        try {
            return consumer.poll(Duration.ofNanos(state.compareAndSet(NotWaiting.AWAKE, consumer::wakeup) ? nanos : 0));
        } finally {
            state.set(NotWaiting.SIGNALLED);
        }
    }

    void park(long nanos) {
        Thread thread = Thread.currentThread();
        if (state.compareAndSet(NotWaiting.AWAKE, () -> LockSupport.unpark(thread))) {
            LockSupport.parkNanos(this, nanos);
        }
    }
}
