package io.ringflow.kafka;

import java.util.concurrent.atomic.AtomicLong;

/**
 * Decides which of a partition's tasks may start. Tasks start out of order, but a commit covers only a prefix. So once
 * closed, the gate still lets through the tasks below the furthest that has started, and no others.
 */
final class StartGate {
    private static final long CLOSED = Long.MIN_VALUE;

    private final ConsumerSession session;

    /**
     * One more than the highest index that has started, and the {@code CLOSED} bit. They share a word so that the
     * handlers' thread's CAS in {@link #tryStart} either precedes the polling thread's {@link #close} or sees it.
     */
    private final AtomicLong state = new AtomicLong();

    /** Lowered by a thread that fails or abandons a task, before it ends that task and so releases its key. */
    private final AtomicLong firstForbidden = new AtomicLong(Long.MAX_VALUE);

    StartGate(ConsumerSession session) {
        this.session = session;
    }

    /** Returns whether the task may start. It checks for a stop itself, as the polling thread may be busy. */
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
        // An index below the count may start even if the gate is closed. A higher one must raise the count first, which
        // it may not once CLOSED, the sign bit, is set. After a lost CAS the loop reads the word again.
        for (long before = state.get(); index >= (before & ~CLOSED); before = state.get()) {
            if (before < 0) {
                return false;
            } else if (state.compareAndSet(before, index + 1)) {
                break;
            }
        }
        return true;
    }

    /** Closes the gate, and returns the index below which tasks may still start. Every call returns the same. */
    long close() {
        return state.updateAndGet(before -> before | CLOSED) & ~CLOSED;
    }

    /** Lets no task start at or above this index, even below the limit that {@link #close} returns. For any thread. */
    void forbidFrom(long index) {
        firstForbidden.accumulateAndGet(index, Math::min);
    }
}
