package io.ringflow.internal;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;

/** A running total on a cache line of its own. */
public final class PaddedCount extends LeadingLine {
    private static final VarHandle VALUE = Handles.field(MethodHandles.lookup(), "value", long.class);

    private volatile long value;

    @SuppressWarnings("unused")
    private long q0, q1, q2, q3, q4, q5, q6;

    public PaddedCount() {}

    public long get() {
        return value;
    }

    /** For the one thread that writes it. It has release mode. */
    public void addByOwner(long change) {
        VALUE.setRelease(this, value + change);
    }

    public boolean compareAndSet(long expected, long next) {
        return VALUE.compareAndSet(this, expected, next);
    }
}
