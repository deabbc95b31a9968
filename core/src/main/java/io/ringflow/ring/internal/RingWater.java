package io.ringflow.ring.internal;

import io.ringflow.ring.WatermarkListener;
import io.ringflow.ring.Watermarks;
import java.lang.invoke.VarHandle;
import java.util.Objects;

/** High water by a ring's size. */
public final class RingWater extends HighWater {
    private final RingCore<?> ring;
    private volatile Watermarks marks;

    /** The ring must be empty. */
    public RingWater(RingCore<?> ring, Watermarks marks) {
        this.ring = ring;
        this.marks = checked(marks, ring.capacity());
    }

    /** Returns {@code marks} if a ring of this capacity can reach them. */
    public static Watermarks checked(Watermarks marks, int capacity) {
        if (Objects.requireNonNull(marks, "marks").high() > capacity) {
            throw new IllegalArgumentException("high must be from " + (marks.low() + 1) + " to the capacity, "
                    + capacity + ", but was " + marks.high());
        }
        return marks;
    }

    public Watermarks marks() {
        return marks;
    }

    /** Replaces the marks. A listener that is replaced in high water still hears its {@code onLow}. */
    public void setMarks(Watermarks replacement) {
        marks = checked(replacement, ring.capacity());
        update();
        announce();
    }

    /** To be called after each enqueue. Returns whether it met high water. */
    public boolean afterEnqueue() {
        if (marks.isNone()) {
            return false;
        }
        orderAfterClaim(ring.hasSingleProducer());
        return isHigh() || settle() || isHigh();
    }

    /** To be called after each dequeue. */
    public void afterDequeue() {
        if (marks.isNone()) {
            return;
        }
        orderAfterClaim(ring.hasSingleConsumer());
        if (isHigh()) {
            settle();
        }
    }

    /** A claim by CAS is ordered before later volatile reads. A {@code SINGLE} side's release store is not. */
    private static void orderAfterClaim(boolean single) {
        if (single) {
            VarHandle.fullFence();
        }
    }

    @Override
    protected boolean reachedHigh() {
        Watermarks current = marks;
        return !current.isNone() && ring.holdsAtLeast(current.high());
    }

    @Override
    protected boolean fellToLow() {
        Watermarks current = marks;
        return current.isNone() || ring.holdsAtMost(current.low());
    }

    @Override
    protected WatermarkListener listener() {
        return marks.listener();
    }
}
