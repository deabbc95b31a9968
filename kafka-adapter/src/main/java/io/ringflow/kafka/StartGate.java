package io.ringflow.kafka;

import java.util.concurrent.atomic.AtomicLong;

/**
 * Which of a partition's tasks may start. The frontier lies just beyond the furthest task that has started. Once it is
 * closed it stays there, so the tasks that run are a prefix of the partition's, and a commit can cover them all.
 */
final class StartGate {
    private static final long CLOSED = Long.MIN_VALUE;

    private final ConsumerSession session;

    /**
     * A count of tasks, and the {@code CLOSED} bit. They share a word so that a start precedes the close or sees it.
     */
    private final AtomicLong state = new AtomicLong();

    private final AtomicLong firstForbidden = new AtomicLong(Long.MAX_VALUE);

    StartGate(ConsumerSession session) {
        this.session = session;
    }

    /** Returns whether the task may start. It looks for a stop itself, as the polling thread may be slow to. */
    boolean tryStart(long index) {
        if (session.isStopping()) {
            close();
            if (session.graceLeft() <= 0) {
                forbidFrom(0);
            }
        }
        if (index >= firstForbidden.get()) {
            return false;
        }
        for (long before = state.get(); index >= (before & ~CLOSED); before = state.get()) {
            if (before < 0) {
                return false;
            } else if (state.compareAndSet(before, index + 1)) {
                break;
            }
        }
        return true;
    }

    /** Returns how many tasks lie within it, for good. */
    long close() {
        return state.updateAndGet(before -> before | CLOSED) & ~CLOSED;
    }

    /** Lets no task start from this one on, even within the frontier. */
    void forbidFrom(long index) {
        firstForbidden.accumulateAndGet(index, Math::min);
    }
}
