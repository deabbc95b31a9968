package io.ringflow.ipc.internal;

import java.io.IOException;

/** How the holder of one seat sleeps, and wakes the holders of others. A wake-up is only a hint to check again. */
public interface Wakeups {
    /** Returns whether others can wake this seat. The thread that sleeps must call it before {@link #sleep}. */
    boolean listen() throws IOException;

    /** Returns true at a wake-up; false at an interrupt or the close, after about this long, or spuriously. */
    boolean sleep(long nanos) throws IOException;

    /** Never waits, and never fails. */
    void wake(int seat);

    void close();
}
