package io.ringflow.stream.internal.flow;

import io.ringflow.internal.Handles;
import io.ringflow.internal.LeadingLine;
import io.ringflow.internal.spi.Counters;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;

/**
 * The running totals of an {@link Outlet}'s demand, and of what has left. Except for {@code demanded}, only the drain
 * guard's holder writes them. It does so in release mode, and leaving the guard orders that before its next read.
 *
 * <p>They change with each item, so they are padded to a cache line of their own.
 */
public final class OutputCounts extends LeadingLine {
    private static final long UNBOUNDED = Long.MAX_VALUE;

    private static final VarHandle DEMANDED = handle("demanded");
    private static final VarHandle SPENT = handle("spent");
    private static final VarHandle WITHOUT_DEMAND = handle("withoutDemand");
    private static final VarHandle EMITTED = handle("emitted");
    private static final VarHandle WAITING = handle("waiting");

    // Demand is `demanded - spent`. As two totals, it lets the guard's holder spend it with no atomic update.
    private volatile long demanded;
    private volatile long spent;

    private volatile long withoutDemand;
    private volatile long emitted;
    private volatile long waiting;

    @SuppressWarnings("unused")
    private long q0, q1, q2, q3, q4, q5, q6;

    OutputCounts() {}

    private static VarHandle handle(String name) {
        return Handles.field(MethodHandles.lookup(), name, long.class);
    }

    /** Returns false if demand was unbounded already, so that nothing can be waiting for it. */
    boolean addDemand(long count) {
        for (long before = demanded; before != UNBOUNDED; before = demanded) {
            if (DEMANDED.compareAndSet(this, before, Counters.saturatedSum(before, count))) {
                return true;
            }
        }
        return false;
    }

    long demand() {
        long total = demanded;
        return total == UNBOUNDED ? UNBOUNDED : total - spent;
    }

    /** Unbounded demand is spent too, which costs no more than to test for it, and so counts the items that leave. */
    void spendDemand() {
        SPENT.setRelease(this, spent + 1);
    }

    /** Counts items that leave without using demand: one that a filter turns down, or the rest of a list. */
    public void countWithoutDemand(int count) {
        WITHOUT_DEMAND.setRelease(this, withoutDemand + count);
    }

    /** Returns how many items the subscriber was given. It never falls. */
    long passedOn() {
        return spent + withoutDemand;
    }

    /** Returns how many of the source's items the stage is done with, whether or not they had a result. */
    public long emitted() {
        return emitted;
    }

    public void releaseEmitted(long count) {
        EMITTED.setRelease(this, count);
    }

    /** Returns whether the subscriber has demand, is not inside {@code onNext}, and has no result ready for it. */
    public boolean isWaiting() {
        return waiting != 0;
    }

    public void releaseWaiting(boolean isWaiting) {
        WAITING.setRelease(this, isWaiting ? 1L : 0L);
    }
}
