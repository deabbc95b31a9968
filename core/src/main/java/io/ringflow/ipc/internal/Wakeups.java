package io.ringflow.ipc.internal;

import java.io.IOException;

/** How the holder of one seat sleeps, and wakes the holders of others. A ring is only a hint to look again. */
public interface Wakeups {
    /** Returns whether others can ring for this seat. It must precede {@link #sleep}, on the one thread that sleeps. */
    boolean listen() throws IOException;

    /**
     * Returns at a ring, an interrupt or the close, after about this long, or for no reason. Returns true only if
     * another process called.
     */
    boolean sleep(long nanos) throws IOException;

    /** Never waits, and never fails. */
    void wake(int seat);

    void close();
}
