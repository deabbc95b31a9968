package io.ringflow.kafka;

import java.time.Duration;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecords;

/**
 * Wakes the polling thread from a poll or a park. That thread writes {@code state} in {@link #reset}, checks its
 * condition, and then waits. Other threads change the condition, and then read {@code state} in {@link #signal}. All of
 * these accesses are volatile, so either the check sees the change, or the signal prevents or ends the wait.
 */
final class PollWakeup {
    private enum NotWaiting implements Runnable {
        UNSIGNALLED,
        SIGNALLED;

        @Override
        public void run() {}
    }

    /** A {@code NotWaiting} constant, or the action that ends the polling thread's current wait. */
    private final AtomicReference<Runnable> state = new AtomicReference<>(NotWaiting.UNSIGNALLED);

    @SuppressWarnings("NullAway") // The state is never null.
    void signal() {
        if (state.get() != NotWaiting.SIGNALLED) {
            state.getAndSet(NotWaiting.SIGNALLED).run();
        }
    }

    void reset() {
        state.set(NotWaiting.UNSIGNALLED);
    }

    /** Polls, without waiting if already signalled. A late signal makes the next blocking call throw instead. */
    ConsumerRecords<?, ?> poll(Consumer<?, ?> consumer, long nanos) {
        try {
            return consumer.poll(
                    Duration.ofNanos(state.compareAndSet(NotWaiting.UNSIGNALLED, consumer::wakeup) ? nanos : 0));
        } finally {
            state.set(NotWaiting.SIGNALLED);
        }
    }

    void park(long nanos) {
        Thread thread = Thread.currentThread();
        if (state.compareAndSet(NotWaiting.UNSIGNALLED, () -> LockSupport.unpark(thread))) {
            LockSupport.parkNanos(this, nanos);
        }
    }
}
