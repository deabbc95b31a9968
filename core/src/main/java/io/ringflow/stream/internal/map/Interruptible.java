package io.ringflow.stream.internal.map;

import io.ringflow.internal.Handles;
import io.ringflow.internal.spi.Running;
import io.ringflow.internal.timing.Backoff;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;

/** One call of a mapper, on the thread that made this. An abort interrupts that thread during the call, or not at all. */
final class Interruptible implements Running {
    private static final int RUNNING = 0;
    private static final int ENDED = 1;
    private static final int INTERRUPTING = 2;
    private static final int INTERRUPTED = 3;
    private static final VarHandle STATE = Handles.field(MethodHandles.lookup(), "state", int.class);

    private final Thread thread = Thread.currentThread();
    private final long position;
    private volatile int state;

    Interruptible(long position) {
        this.position = position;
    }

    @Override
    public long position() {
        return position;
    }

    @Override
    @SuppressWarnings("Interruption") // The user asked for it, and the thread is known to be in this very call.
    public void abort() {
        if (STATE.compareAndSet(this, RUNNING, INTERRUPTING)) {
            try {
                thread.interrupt();
            } finally {
                state = INTERRUPTED;
            }
        }
    }

    /** Ends the call, and returns whether it was interrupted. An interrupt that is on its way is awaited and cleared. */
    boolean end() {
        if (STATE.compareAndSet(this, RUNNING, ENDED)) {
            return false;
        }
        for (int round = 0; state == INTERRUPTING; ) {
            round = Backoff.pause(round);
        }
        Thread.interrupted();
        return true;
    }
}
