package io.ringflow.stream.internal.flow;

import io.ringflow.internal.Handles;
import io.ringflow.internal.LeadingLine;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;

/**
 * The running totals of what a {@link Stage} has requested from its source, and received. They change with each item,
 * so they are padded to a cache line of their own.
 */
public final class InputCounts extends LeadingLine {
    private static final VarHandle REQUESTING = Handles.field(MethodHandles.lookup(), "requesting", long.class);
    private static final VarHandle ARRIVED = Handles.field(MethodHandles.lookup(), "arrived", long.class);

    /** 1 while a thread is making a request. Only that thread writes {@code requested}. */
    private volatile long requesting;

    private volatile long requested;

    /** Written by the source's thread. */
    private volatile long arrived;

    /** Owned by the source's thread. */
    private long inspecting;

    @SuppressWarnings("unused")
    private long q0, q1, q2, q3, q4, q5, q6;

    InputCounts() {}

    /** It moves ahead of each request. */
    public long requested() {
        return requested;
    }

    void setRequested(long total) {
        requested = total;
    }

    public boolean isRequesting() {
        return requesting != 0;
    }

    boolean tryStartRequesting() {
        return REQUESTING.compareAndSet(this, 0L, 1L);
    }

    void stopRequesting() {
        requesting = 0;
    }

    public long arrived() {
        return arrived;
    }

    public void releaseArrived(long count) {
        ARRIVED.setRelease(this, count);
    }

    /** As {@link #releaseArrived}, and it also comes before the caller's next volatile read. */
    public void setArrived(long count) {
        arrived = count;
    }

    boolean isInspecting() {
        return inspecting != 0;
    }

    /**
     * Marks a weigher or key function that runs on an item before that is counted as arrived. A signal that it caused
     * would overtake the item, so meanwhile {@link Stage} refuses another item, and holds back the source's end.
     */
    public void setInspecting(boolean isInspecting) {
        inspecting = isInspecting ? 1 : 0;
    }
}
