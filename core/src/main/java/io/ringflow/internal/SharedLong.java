package io.ringflow.internal;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;

/** The value of a {@link PaddedLong}. Methods are named after their {@link VarHandle} access modes. */
public abstract class SharedLong extends LeadingPadding {
    private static final VarHandle VALUE = Handles.field(MethodHandles.lookup(), "value", long.class);

    private volatile long value;

    SharedLong() {}

    public final long getPlain() {
        return (long) VALUE.get(this);
    }

    public final long getAcquire() {
        return (long) VALUE.getAcquire(this);
    }

    public final long getVolatile() {
        return value;
    }

    public final void setRelease(long next) {
        VALUE.setRelease(this, next);
    }

    public final void setVolatile(long next) {
        value = next;
    }

    public final boolean compareAndSet(long expected, long next) {
        return VALUE.compareAndSet(this, expected, next);
    }

    public final long getAndAdd(long delta) {
        return (long) VALUE.getAndAdd(this, delta);
    }

    public final long getAndSet(long next) {
        return (long) VALUE.getAndSet(this, next);
    }
}
